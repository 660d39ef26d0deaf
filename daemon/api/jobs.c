#include "api/jobs.h"

#include <inttypes.h>

#include "api/status.h"
#include "base/text.h"
#include "server/download.h"
#include "server/intake.h"
#include "spool/parts.h"
#include "spool/query.h"
#include "spool/queue.h"

enum { LIMIT_USUAL = 100, LIMIT_MAX = 1000 };
enum { BY_STATE, BY_LIMIT, BY_CURSOR, BY_PRINTER, BY_SEARCH }; /* the list's parameters */

void jobs_reply_unknown(struct exchange *exchange)
{
    reply_problem(exchange, MHD_HTTP_NOT_FOUND,
                  "there is no job %" PRId64
                  ", or it is still arriving; 'spoolctl jobs' lists them",
                  exchange->numbers[0]);
}

/* For something that a job has only once it is decoded. */
static void reply_lacking(struct exchange *exchange, const char *what)
{
    struct error error;
    struct job job;
    if (!queue_find(exchange->service->spool, exchange->numbers[0], &job, &error))
        reply_failure(exchange, &error);
    else if (!job.id)
        jobs_reply_unknown(exchange);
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

json_t *jobs_find_upload(struct exchange *exchange)
{
    struct error error;
    json_t *upload;
    if (!query_upload(exchange->service->spool, exchange->numbers[0], &upload, &error))
        reply_failure(exchange, &error);
    else if (!upload)
        jobs_reply_unknown(exchange);
    return upload;
}

json_t *jobs_find_report(struct exchange *exchange)
{
    struct error error;
    json_t *report;
    if (!query_report(exchange->service->spool, exchange->numbers[0], exchange->numbers[1], &report,
                      &error))
        reply_failure(exchange, &error);
    else if (!report)
        reply_lacking(exchange, "report");
    return report;
}

static bool read_filter(struct exchange *exchange, struct query_filter *filter)
{
    const char *const *values = exchange->values;
    *filter = (struct query_filter){job_state_find(values[BY_STATE]), INT64_MAX, LIMIT_USUAL,
                                    values[BY_PRINTER], values[BY_SEARCH]};
    if (values[BY_STATE][0] && filter->state == JOB_STATES)
        reply_problem(
            exchange, MHD_HTTP_BAD_REQUEST,
            "there is no state '%.60s'; use receiving, queued, processing, held, printing, "
            "completed, failed or cancelled",
            values[BY_STATE]);
    else if (values[BY_CURSOR][0] && !text_number(values[BY_CURSOR], 1, INT64_MAX, &filter->before))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "cursor '%.60s': expected the 'next' of an earlier reply", values[BY_CURSOR]);
    else if (exchange_number(exchange, BY_LIMIT, &filter->limit) && filter->limit > LIMIT_MAX)
        filter->limit = LIMIT_MAX;
    return !exchange->status;
}

/* Uploads have no row yet, and take their places among the rows by id. */
static void add_receiving(const json_t *receiving, const struct query_filter *filter, json_t *jobs)
{
    if (filter->state != JOB_STATES && filter->state != JOB_RECEIVING)
        return;
    for (size_t i = 0, at = 0; i < json_array_size(receiving); i++) {
        json_t *job = json_array_get(receiving, i);
        int64_t id = json_number_at(job, "id");
        while (json_number_at(json_array_get(jobs, at), "id") > id)
            at++;
        if (id < filter->before && json_number_at(json_array_get(jobs, at), "id") != id &&
            (!filter->printer[0] || strcmp(json_text_at(job, "printer"), filter->printer) == 0) &&
            strcasestr(json_text_at(job, "name"), filter->search))
            json_array_insert(jobs, at, job);
    }
}

void jobs_list(struct exchange *exchange)
{
    const struct service *service = exchange->service;
    struct query_filter filter;
    struct error error;
    json_t *jobs;
    if (!read_filter(exchange, &filter))
        return;
    size_t limit = (size_t)filter.limit++; /* one more, to learn whether there are more */
    if (!query_jobs(service->spool, &filter, &jobs, &error)) {
        reply_failure(exchange, &error);
        return;
    }
    json_t *activities = news_activities(&service->spool->news);
    for (size_t i = 0; i < json_array_size(jobs); i++)
        status_annotate(service, activities, json_array_get(jobs, i));
    json_decref(activities);
    add_receiving(exchange->snapshot, &filter, jobs);

    char next[24] = "";
    if (json_array_size(jobs) > limit)
        text_format(next, sizeof next, "%" PRId64,
                    json_number_at(json_array_get(jobs, limit - 1), "id"));
    while (json_array_size(jobs) > limit)
        json_array_remove(jobs, json_array_size(jobs) - 1);
    reply_json(exchange, MHD_HTTP_OK, json_pack("{so so}", "jobs", jobs, "next", json_said(next)));
}

void jobs_snapshot(struct exchange *exchange)
{
    if (exchange->numbers[0])
        exchange->snapshot = intake_list(exchange->service, exchange->numbers[0]);
}

void jobs_show(struct exchange *exchange)
{
    struct spool *spool = exchange->service->spool;
    struct error error;
    json_t *job;
    if (!query_job(spool, exchange->numbers[0], &job, &error)) {
        reply_failure(exchange, &error);
    } else if (job) {
        json_t *activities = news_activities(&spool->news);
        status_annotate(exchange->service, activities, job);
        json_decref(activities);
        reply_json(exchange, MHD_HTTP_OK, job);
    } else if (json_array_size(exchange->snapshot) > 0) {
        reply_json(exchange, MHD_HTTP_OK, json_incref(json_array_get(exchange->snapshot, 0)));
    } else {
        jobs_reply_unknown(exchange);
    }
}

void jobs_show_tape(struct exchange *exchange)
{
    struct error error;
    json_t *tape;
    if (!query_tape(exchange->service->spool, exchange->numbers[0], &tape, &error))
        reply_failure(exchange, &error);
    else if (tape)
        reply_json(exchange, MHD_HTTP_OK, tape);
    else
        reply_lacking(exchange, "map");
}

void jobs_send_volume(struct exchange *exchange)
{
    json_t *upload = jobs_find_upload(exchange);
    int64_t id = exchange->numbers[0];
    int64_t number = exchange->numbers[1];
    struct error error;
    FILE *file = NULL;
    if (upload && (number < 1 || number > json_number_at(upload, "volumes")))
        reply_problem(exchange, MHD_HTTP_NOT_FOUND, "job %" PRId64 " has volumes 1 to %" PRId64, id,
                      json_number_at(upload, "volumes"));
    else if (upload && !(file = parts_open(exchange->service->spool, id, (unsigned)number, &error)))
        reply_failure(exchange, &error);
    if (file) {
        char name[64];
        char edition[24];
        text_format(name, sizeof name, "%06" PRId64 "-volume-%" PRId64, id, number);
        text_format(edition, sizeof edition, "%" PRIx64, json_number_at(upload, "checksum"));
        download_reply(exchange, file,
                       &(struct download){"application/octet-stream", name, false, edition});
        (void)fclose(file);
    }
    json_decref(upload);
}
