/* The routes; docs/api.md describes them. */
#include <inttypes.h>

#include "base/text.h"
#include "server/actions.h"
#include "server/upload.h"
#include "spool/query.h"
#include "spool/queue.h"

enum { LIMIT_USUAL = 100, LIMIT_MAX = 1000 };

static void show_index(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK,
               json_pack("{ss ss ss ss}", "name", "tapespool", "version", TAPESPOOL_VERSION, "jobs",
                         "/api/v1/jobs", "printers", "/api/v1/printers"));
}

static void show_health(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK, json_pack("{ss}", "status", "ok"));
}

/* A job that is waiting for its printer shows the printer's reason, or that of a printer to which
 * one of its reports is routed. */
static void add_trouble(const struct service *service, json_t *job)
{
    if (job_state_find(json_text_at(job, "state")) != JOB_PRINTING)
        return;
    struct error trouble = dispatchers_trouble(service->dispatchers, json_text_at(job, "printer"));
    const json_t *reports = json_object_get(job, "reports");
    for (size_t i = 0; i < json_array_size(reports) && !trouble.message[0]; i++) {
        const json_t *report = json_array_get(reports, i);
        if (json_number_at(report, "delivered") == 0)
            trouble = dispatchers_trouble(service->dispatchers, json_text_at(report, "printer"));
    }
    json_object_set_new(job, "reason", json_said(trouble.message));
}

static const char *argument(const struct exchange *exchange, const char *name)
{
    const char *value =
        MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, name);
    return value && value[0] ? value : NULL;
}

static bool read_filter(struct exchange *exchange, struct query_filter *filter)
{
    const char *state = argument(exchange, "state");
    const char *limit = argument(exchange, "limit");
    const char *cursor = argument(exchange, "cursor");
    *filter = (struct query_filter){job_state_find(state ? state : ""), INT64_MAX, LIMIT_USUAL};
    if (state && filter->state == JOB_STATES)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "there is no state '%s'; use receiving, queued, processing, held, printing, "
                      "completed, failed or cancelled",
                      state);
    else if (limit && !text_number(limit, 1, INT64_MAX, &filter->limit))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "limit '%s': expected a number from 1",
                      limit);
    else if (cursor && !text_number(cursor, 1, INT64_MAX, &filter->before))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "cursor '%s': expected the 'next' of an earlier reply", cursor);
    filter->limit = filter->limit < LIMIT_MAX ? filter->limit : LIMIT_MAX;
    return !exchange->status;
}

/* Uploads have no row yet, and take their places among the rows by id. */
static void add_receiving(const struct service *service, const struct query_filter *filter,
                          json_t *jobs)
{
    if (filter->state != JOB_STATES && filter->state != JOB_RECEIVING)
        return;
    size_t at = 0;
    for (const struct intake *intake = LIST_FIRST(&service->intakes); intake;
         intake = LIST_NEXT(intake, link)) {
        while (json_number_at(json_array_get(jobs, at), "id") > intake->id)
            at++;
        if (intake->id < filter->before &&
            json_number_at(json_array_get(jobs, at), "id") != intake->id)
            json_array_insert_new(jobs, at, intake_json(intake));
    }
}

static void list_jobs(struct exchange *exchange)
{
    struct query_filter filter;
    struct error error;
    json_t *jobs;
    if (!read_filter(exchange, &filter))
        return;
    size_t limit = (size_t)filter.limit++; /* one more, to learn whether there are more */
    if (!query_jobs(exchange->service->spool, &filter, &jobs, &error)) {
        reply_failure(exchange, &error);
        return;
    }
    add_receiving(exchange->service, &filter, jobs);

    char next[24] = "";
    if (json_array_size(jobs) > limit)
        text_format(next, sizeof next, "%" PRId64,
                    json_number_at(json_array_get(jobs, limit - 1), "id"));
    while (json_array_size(jobs) > limit)
        json_array_remove(jobs, json_array_size(jobs) - 1);
    for (size_t i = 0; i < json_array_size(jobs); i++)
        add_trouble(exchange->service, json_array_get(jobs, i));
    reply_json(exchange, MHD_HTTP_OK, json_pack("{so so}", "jobs", jobs, "next", json_said(next)));
}

static json_t *find_receiving(const struct service *service, int64_t id)
{
    for (const struct intake *intake = LIST_FIRST(&service->intakes); intake;
         intake = LIST_NEXT(intake, link)) {
        if (intake->id != id)
            continue;
        json_t *job = intake_json(intake);
        json_put(&job, "options", json_deep_copy(intake->options));
        json_put(&job, "findings", json_array());
        json_put(&job, "reports", json_array());
        return job;
    }
    return NULL;
}

static void show_job(struct exchange *exchange)
{
    struct error error;
    json_t *job;
    if (!query_job(exchange->service->spool, exchange->numbers[0], &job, &error)) {
        reply_failure(exchange, &error);
        return;
    }
    job = job ? job : find_receiving(exchange->service, exchange->numbers[0]);
    if (job) {
        add_trouble(exchange->service, job);
        reply_json(exchange, MHD_HTTP_OK, job);
    } else {
        reply_no_job(exchange);
    }
}

/* For something that a job has only once it is decoded. */
static void reply_missing_result(struct exchange *exchange, const char *what)
{
    struct error error;
    struct job job;
    if (!queue_find(exchange->service->spool, exchange->numbers[0], &job, &error))
        reply_failure(exchange, &error);
    else if (!job.id)
        reply_no_job(exchange);
    else if (job.decoded || job.state == JOB_FAILED)
        reply_problem(exchange, MHD_HTTP_NOT_FOUND,
                      "job %" PRId64 " has no such %s; 'spoolctl show %" PRId64
                      "' lists what it has",
                      job.id, what, job.id);
    else
        reply_problem(exchange, MHD_HTTP_CONFLICT,
                      "job %" PRId64 " is %s and has not been decoded, so it has no %s yet", job.id,
                      job_state_name(job.state), what);
}

static void show_tape(struct exchange *exchange)
{
    struct error error;
    json_t *tape;
    if (!query_tape(exchange->service->spool, exchange->numbers[0], &tape, &error))
        reply_failure(exchange, &error);
    else if (tape)
        reply_json(exchange, MHD_HTTP_OK, tape);
    else
        reply_missing_result(exchange, "map");
}

static bool is_running(void *context)
{
    return !((struct spool *)context)->stopping;
}

static void send_report(struct exchange *exchange, const json_t *row, const struct format *format)
{
    struct spool *spool = exchange->service->spool;
    struct error error;
    FILE *pages = spool_open_pages(spool, exchange->numbers[0], &error);
    FILE *out = pages ? files_scratch(spool->path, &error) : NULL;
    const struct printer *printer =
        config_find_printer(exchange->service->config, json_text_at(row, "printer"));
    struct style style = {.typeface =
                              printer && format == &format_pdf ? printer->style.typeface : NULL};
    struct document document = {.plan = {.format = format, .style = &style}, .out = out};
    if (out && pagefile_render(pages, (uint64_t)json_number_at(row, "position"), &document,
                               is_running, spool, &error)) {
        struct report report;
        char stem[64];
        text_copy(report.name, sizeof report.name, json_text_at(row, "name"));
        report_file_stem(&report, stem, sizeof stem);
        reply_file(exchange, out, format->media_type);
        reply_header(exchange, MHD_HTTP_HEADER_CONTENT_DISPOSITION, "inline; filename=\"%s.%s\"",
                     stem, format->extension);
    } else {
        reply_failure(exchange, &error);
    }
    document_release(&document);
    if (out)
        (void)fclose(out);
    if (pages)
        (void)fclose(pages);
}

static void show_report(struct exchange *exchange)
{
    struct error error;
    json_t *row = NULL;
    const struct format *format = format_find(exchange->tail, &error);
    if (!format)
        reply_problem(exchange, MHD_HTTP_NOT_FOUND, "%s", error.message);
    else if (!query_report(exchange->service->spool, exchange->numbers[0], exchange->numbers[1],
                           &row, &error))
        reply_failure(exchange, &error);
    else if (row)
        send_report(exchange, row, format);
    else
        reply_missing_result(exchange, "report");
    json_decref(row);
}

static void list_printers(struct exchange *exchange)
{
    const struct service *service = exchange->service;
    json_t *printers = json_array();
    for (size_t i = 0; i < config_printer_count(service->config); i++) {
        const struct printer *printer = config_printer_at(service->config, i);
        struct error error;
        json_t *load;
        if (!query_printer(service->spool, printer->name, &load, &error)) {
            json_decref(printers);
            reply_failure(exchange, &error);
            return;
        }
        char uri[sizeof printer->uri];
        text_copy(uri, sizeof uri, printer->uri);
        struct error trouble = dispatchers_trouble(service->dispatchers, printer->name);
        json_push(&printers,
                  json_pack("{ss ss ss sb sI so sO}", "name", printer->name, "uri", uri, "format",
                            printer->format->name, "default",
                            strcmp(printer->name, service->config->default_printer) == 0, "waiting",
                            (json_int_t)json_number_at(load, "waiting"), "reason",
                            json_said(trouble.message), "paused", json_object_get(load, "paused")));
        json_decref(load);
    }
    reply_json(exchange, MHD_HTTP_OK, json_pack("{so}", "printers", printers));
}

static void list_libraries(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK, libraries_json(exchange->service->libraries));
}

const struct route routes[] = {
    {"GET", "/", .answer = show_index},
    {"GET", "/healthz", .answer = show_health},
    {"GET", "/api/v1/printers", .answer = list_printers},
    {"GET", "/api/v1/libraries", .answer = list_libraries},
    {"GET", "/api/v1/jobs", .answer = list_jobs},
    {"POST", "/api/v1/jobs", LANE_COMMIT, .answer = upload_commit, .begin = upload_begin,
     .receive = upload_receive, .received = upload_received, .end = upload_end},
    {"GET", "/api/v1/jobs/#", .answer = show_job},
    {"GET", "/api/v1/jobs/#/tape", LANE_RENDER, .answer = show_tape},
    {"GET", "/api/v1/jobs/#/reports/#.*", LANE_RENDER, .answer = show_report},
    {"POST", "/api/v1/jobs/#/hold", LANE_COMMIT, EVENT_HOLD, .answer = action_apply},
    {"POST", "/api/v1/jobs/#/release", LANE_COMMIT, EVENT_RELEASE, .answer = action_apply},
    {"POST", "/api/v1/jobs/#/cancel", LANE_COMMIT, EVENT_CANCEL, .answer = action_apply},
    {"POST", "/api/v1/jobs/#/reprint", LANE_COMMIT, .parameters = {"report", "pages"},
     action_reprint},
    {"POST", "/api/v1/jobs/#/move", LANE_COMMIT, .parameters = {"to"}, action_move},
    {"POST", "/api/v1/jobs/#/priority", LANE_COMMIT, .parameters = {"to"}, action_prioritise},
    {"POST", "/api/v1/printers/*/pause", LANE_COMMIT, true, .answer = action_pause},
    {"POST", "/api/v1/printers/*/resume", LANE_COMMIT, false, .answer = action_pause},
    {"POST", "/api/v1/expire", LANE_COMMIT, .parameters = {"age", "size"}, action_expire},
    {0},
};
