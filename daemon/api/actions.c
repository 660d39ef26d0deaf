#include "api/actions.h"

#include <inttypes.h>

#include "api/jobs.h"
#include "base/text.h"
#include "log.h"
#include "spool/expiry.h"
#include "spool/operate.h"
#include "spool/queue.h"

static void conclude(struct exchange *exchange, const struct job *job, bool applied,
                     const char *done)
{
    if (!job->id) {
        jobs_reply_unknown(exchange);
    } else if (!applied) {
        reply_problem(exchange, MHD_HTTP_CONFLICT, "job %" PRId64 " is %s, so it cannot be %s",
                      job->id, job_state_name(job->state), done);
    } else {
        log_line("job %" PRId64 " %s", job->id, done);
        reply_json(
            exchange, MHD_HTTP_OK,
            json_pack("{sI ss}", "id", (json_int_t)job->id, "state", job_state_name(job->state)));
    }
}

void action_apply(struct exchange *exchange)
{
    static const char *const names[] = {
        [EVENT_HOLD] = "held", [EVENT_RELEASE] = "released", [EVENT_CANCEL] = "cancelled"};
    struct error error;
    struct queue_event event = {.id = exchange->numbers[0],
                                .event = (enum job_event)exchange->route->argument};
    if (queue_apply(exchange->service->spool, &event, &error))
        conclude(exchange, &event.job, event.applied, names[event.event]);
    else
        reply_failure(exchange, &error);
}

void action_reprint(struct exchange *exchange)
{
    const char *report = exchange->values[0];
    const char *pages = exchange->values[1];
    struct excerpt excerpt = {.report = pages[0] != '\0'};
    struct job job = {.id = exchange->numbers[0]};
    enum reprint result;
    struct error error;
    if ((report[0] && !text_number(report, 1, INT32_MAX, &excerpt.report)) ||
        (pages[0] &&
         (!text_next_range(&pages, &excerpt.first_page, &excerpt.last_page) || pages[0])))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "expected one report's number and one range of pages, such as 2 and 10-14");
    else if (!operate_reprint(exchange->service->spool, &job, excerpt, &result, &error))
        reply_failure(exchange, &error);
    else if (job.id && result == REPRINT_NO_SUCH_PAGES)
        reply_problem(exchange, MHD_HTTP_NOT_FOUND,
                      "job %" PRId64
                      " has no such report or pages; 'spoolctl show' lists what it has",
                      job.id);
    else
        conclude(exchange, &job, result == REPRINT_DONE, "reprinted");
}

static bool is_printer(struct exchange *exchange, const char *name, unsigned status)
{
    if (!config_find_printer(exchange->service->config, name))
        reply_problem(exchange, status, "there is no printer '%s'; 'spoolctl printers' lists them",
                      name);
    return !exchange->status;
}

void action_move(struct exchange *exchange)
{
    struct job job = {.id = exchange->numbers[0]};
    struct error error;
    if (!is_printer(exchange, exchange->values[0], MHD_HTTP_BAD_REQUEST))
        return;
    if (operate_move(exchange->service->spool, &job, exchange->values[0], &error))
        conclude(exchange, &job, true, "moved");
    else
        reply_failure(exchange, &error);
}

void action_prioritise(struct exchange *exchange)
{
    struct job job = {.id = exchange->numbers[0]};
    struct error error;
    int64_t priority;
    if (!text_number(exchange->values[0], -1000, 1000, &priority))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "expected a priority from -1000 to 1000 and found '%s'", exchange->values[0]);
    else if (operate_prioritise(exchange->service->spool, &job, priority, &error))
        conclude(exchange, &job, true, "given a new priority");
    else
        reply_failure(exchange, &error);
}

void action_pause(struct exchange *exchange)
{
    bool paused = exchange->route->argument;
    struct error error;
    if (!is_printer(exchange, exchange->tail, MHD_HTTP_NOT_FOUND))
        return;
    if (operate_pause(exchange->service->spool, exchange->tail, paused, &error))
        reply_json(exchange, MHD_HTTP_OK,
                   json_pack("{ss sb}", "name", exchange->tail, "paused", paused));
    else
        reply_failure(exchange, &error);
}

void action_expire(struct exchange *exchange)
{
    const char *age = exchange->values[0];
    const char *size = exchange->values[1];
    struct expiry expiry = {-1, -1};
    struct error error;
    int64_t deleted;
    if ((!age[0] && !size[0]) || (age[0] && !text_duration(age, &expiry.seconds)) ||
        (size[0] && !text_size(size, &expiry.bytes)))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "give an age, such as 30d, or a size, such as 10G, or both");
    else if (expiry_apply(exchange->service->spool, expiry, &deleted, &error))
        reply_json(exchange, MHD_HTTP_OK, json_pack("{sI}", "deleted", (json_int_t)deleted));
    else
        reply_failure(exchange, &error);
}
