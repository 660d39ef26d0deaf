#include "api/metrics.h"

#include <inttypes.h>

#include "api/status.h"
#include "spool/job.h"

#define PREFIX "tapespool_"

static void introduce(struct buffer *out, const char *name, const char *help)
{
    buffer_printf(out, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help, name,
                  strstr(name, "_total") ? "counter" : "gauge");
}

/* No label needs escaping: a printer's name is letters, digits, '.', '-' and '_'. */
static void put_labelled(struct buffer *out, const char *name, const char *label, const char *value,
                         uint64_t number)
{
    buffer_printf(out, PREFIX "%s{%s=\"%s\"} %" PRIu64 "\n", name, label, value, number);
}

static void put_daemon(struct buffer *out, const struct service *service, const json_t *status)
{
    const struct spool *spool = service->spool;
    const struct {
        const char *name, *help;
        uint64_t number;
    } figures[] = {
        {"start_time_seconds", "When the daemon started, since 1970.", (uint64_t)service->started},
        {"jobs_accepted_total", "Jobs that were acknowledged.", spool->jobs_accepted},
        {"accepted_bytes_total", "The size of their uploads.", spool->bytes_accepted},
        {"pages_decoded_total", "Pages of data reports that were decoded.", spool->pages_decoded},
        {"spool_bytes", "The size of the uploads and page files in the spool.",
         (uint64_t)json_number_at(status, "spool_bytes")},
        {"spool_free_bytes", "Room on the spool's file system.",
         (uint64_t)json_number_at(status, "free_bytes")},
        {"connections", "Open connections, over every protocol.", service->connections},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        introduce(out, figures[i].name, figures[i].help);
        buffer_printf(out, PREFIX "%s %" PRIu64 "\n", figures[i].name, figures[i].number);
    }
    introduce(out, "build_info", "The daemon's version.");
    put_labelled(out, "build_info", "version", TAPESPOOL_VERSION, 1);
    introduce(out, "jobs", "Jobs in the spool.");
    for (enum job_state state = JOB_RECEIVING; state < JOB_STATES; state++)
        put_labelled(
            out, "jobs", "state", job_state_name(state),
            (uint64_t)json_number_at(json_object_get(status, "counts"), job_state_name(state)));
    introduce(out, "http_replies_total", "HTTP replies.");
    for (size_t digit = 2; digit < COUNT_OF(service->replies); digit++)
        put_labelled(out, "http_replies_total", "class",
                     (char[]){(char)('0' + digit), 'x', 'x', '\0'}, service->replies[digit]);
}

static void put_printers(struct buffer *out, const struct service *service, const json_t *printers)
{
    static const char *const figures[][2] = {
        {"printer_waiting_jobs", "Jobs that are printing or waiting to print."},
        {"printer_paused", "1 if an operator has paused the printer."},
        {"printer_trouble", "1 if the printer's last try failed."},
        {"printer_reports_total", "Reports that were delivered."},
        {"printer_pages_total", "Their pages, with every copy."},
        {"printer_failures_total", "Tries that did not deliver a report."},
    };
    for (size_t figure = 0; figure < COUNT_OF(figures); figure++) {
        introduce(out, figures[figure][0], figures[figure][1]);
        for (size_t i = 0; i < json_array_size(printers); i++) {
            const json_t *printer = json_array_get(printers, i);
            struct dispatch_totals totals = dispatchers_totals(service->dispatchers, i);
            bool paused = json_is_true(json_object_get(printer, "paused"));
            const uint64_t numbers[COUNT_OF(figures)] = {
                (uint64_t)json_number_at(printer, "waiting"),
                paused,
                !paused && json_text_at(printer, "reason")[0],
                totals.reports,
                totals.pages,
                totals.failures};
            put_labelled(out, figures[figure][0], "printer", json_text_at(printer, "name"),
                         numbers[figure]);
        }
    }
}

void metrics_send(struct exchange *exchange)
{
    struct error error = {"out of memory"};
    struct buffer out = {0};
    json_t *status = status_read(exchange->service, exchange->snapshot, &error);
    if (status) {
        put_daemon(&out, exchange->service, status);
        put_printers(&out, exchange->service, json_object_get(status, "printers"));
    }
    if (status && !out.failed)
        reply_bytes(exchange, buffer_bytes(&out), "text/plain; version=0.0.4; charset=utf-8");
    else
        reply_failure(exchange, &error);
    json_decref(status);
    buffer_free(&out);
}
