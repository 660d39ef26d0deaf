#include "api/status.h"

#include "base/text.h"
#include "server/intake.h"
#include "spool/query.h"

enum { UPLOADS_LISTED = 100 };

void status_snapshot(struct exchange *exchange)
{
    exchange->snapshot = intake_list(exchange->service, 0);
}

static json_t *describe_printer(const struct service *service, const struct printer *printer,
                                json_t *load)
{
    char uri[sizeof printer->uri];
    text_copy(uri, sizeof uri, printer->uri);
    struct error trouble = dispatchers_trouble(service->dispatchers, printer->name);
    return json_pack("{ss ss ss sb sO so sO}", "name", printer->name, "uri", uri, "format",
                     printer->format->name, "default",
                     strcmp(printer->name, service->config->default_printer) == 0, "waiting",
                     json_object_get(load, "waiting"), "reason", json_said(trouble.message),
                     "paused", json_object_get(load, "paused"));
}

json_t *status_read(const struct service *service, const json_t *receiving, struct error *error)
{
    json_t *status;
    if (!query_totals(service->spool, service->config, &status, error))
        return NULL;
    json_t *printers = json_array();
    for (size_t i = 0; i < config_printer_count(service->config); i++)
        json_push(&printers,
                  describe_printer(service, config_printer_at(service->config, i),
                                   json_array_get(json_object_get(status, "printers"), i)));
    json_t *active = news_activities(&service->spool->news);
    for (size_t i = 0; i < size_min(json_array_size(receiving), UPLOADS_LISTED); i++) {
        const json_t *job = json_array_get(receiving, i);
        json_push(&active, json_pack("{sO sO sn sO}", "id", json_object_get(job, "id"), "state",
                                     json_object_get(job, "state"), "printer", "progress",
                                     json_object_get(job, "progress")));
    }
    json_object_set_new(json_object_get(status, "counts"), job_state_name(JOB_RECEIVING),
                        json_integer((json_int_t)json_array_size(receiving)));
    json_put(&status, "printers", printers);
    json_put(&status, "active", active);
    json_put(&status, "free_bytes", json_integer((json_int_t)spool_free_bytes(service->spool)));
    if (!status)
        error_format(error, 0, "out of memory");
    return status;
}

/* Its own printer's, or that of a printer to which one of its reports is routed. */
static struct error find_trouble(const struct service *service, const json_t *job)
{
    const char *asked = json_text_at(job, "printer");
    struct error trouble = dispatchers_trouble(service->dispatchers, asked);
    const json_t *reports = json_object_get(job, "reports");
    for (size_t i = 0; i < json_array_size(reports) && !trouble.message[0]; i++) {
        const json_t *report = json_array_get(reports, i);
        if (json_number_at(report, "delivered") == 0 &&
            strcmp(json_text_at(report, "printer"), asked) != 0) {
            asked = json_text_at(report, "printer");
            trouble = dispatchers_trouble(service->dispatchers, asked);
        }
    }
    return trouble;
}

void status_annotate(const struct service *service, const json_t *activities, json_t *job)
{
    json_t *progress = json_null();
    for (size_t i = 0; i < json_array_size(activities); i++) {
        const json_t *activity = json_array_get(activities, i);
        if (json_number_at(activity, "id") == json_number_at(job, "id") &&
            strcmp(json_text_at(activity, "state"), json_text_at(job, "state")) == 0)
            progress = json_object_get(activity, "progress");
    }
    json_object_set(job, "progress", progress);
    if (job_state_find(json_text_at(job, "state")) == JOB_PRINTING)
        json_object_set_new(job, "reason", json_said(find_trouble(service, job).message));
}

void status_show(struct exchange *exchange)
{
    struct error error;
    json_t *status = status_read(exchange->service, exchange->snapshot, &error);
    if (status)
        reply_json(exchange, MHD_HTTP_OK, status);
    else
        reply_failure(exchange, &error);
}

void status_list_printers(struct exchange *exchange)
{
    struct error error;
    json_t *status = status_read(exchange->service, NULL, &error);
    if (status)
        reply_json(exchange, MHD_HTTP_OK,
                   json_pack("{sO}", "printers", json_object_get(status, "printers")));
    else
        reply_failure(exchange, &error);
    json_decref(status);
}
