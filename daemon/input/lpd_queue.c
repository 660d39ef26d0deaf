#include "input/lpd_queue.h"

#include <inttypes.h>

#include "base/text.h"
#include "spool/query.h"
#include "spool/queue.h"

/* Takes the queue's name from the operands. NULL, with an answer, if there is no list. */
static json_t *unfinished_jobs(const struct service *service, char **operands,
                               struct buffer *answer)
{
    const char *queue = strsep(operands, " \t");
    struct error error;
    json_t *jobs = NULL;
    if (!config_find_printer(service->config, queue))
        buffer_printf(answer, "%s: unknown printer\n", queue);
    else if (!query_unfinished(service->spool, queue, &jobs, &error))
        buffer_printf(answer, "%s\n", error.message);
    return jobs;
}

/* Whether a list of job numbers and users has the job. */
static bool is_listed(const char *list, const json_t *job)
{
    char id[24];
    text_format(id, sizeof id, "%" PRId64, json_number_at(job, "id"));
    for (size_t length; list += strspn(list, " \t"), *list; list += length) {
        length = strcspn(list, " \t");
        char word[64];
        text_format(word, sizeof word, "%.*s", (int)length, list);
        if (strcmp(word, id) == 0 || strcmp(word, json_text_at(job, "owner")) == 0)
            return true;
    }
    return false;
}

static bool is_blank(const char *list)
{
    return !list || !list[strspn(list, " \t")];
}

void lpd_queue_show(const struct service *service, char *operands, struct buffer *answer)
{
    json_t *jobs = unfinished_jobs(service, &operands, answer);
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        const json_t *job = json_array_get(jobs, i);
        if (!is_blank(operands) && !is_listed(operands, job))
            continue;
        if (answer->size == 0)
            buffer_text(answer,
                        "State       Owner       Job     Name                             Size\n");
        buffer_printf(answer, "%-11s %-11s %-7" PRId64 " %-32s %" PRId64 " bytes\n",
                      json_text_at(job, "state"), json_text_at(job, "owner"),
                      json_number_at(job, "id"), json_text_at(job, "name"),
                      json_number_at(job, "bytes"));
    }
    if (answer->size == 0)
        buffer_text(answer, "no entries\n");
    json_decref(jobs);
}

/* With no list it is the agent's first job. Only root may remove another's. */
void lpd_queue_remove(const struct service *service, char *operands, struct buffer *answer)
{
    json_t *jobs = unfinished_jobs(service, &operands, answer);
    const char *agent = operands ? strsep(&operands, " \t") : "";
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        const json_t *job = json_array_get(jobs, i);
        bool may = strcmp(agent, "root") == 0 ||
                   (agent[0] && strcmp(agent, json_text_at(job, "owner")) == 0);
        if (is_blank(operands) ? !may || answer->size > 0 : !is_listed(operands, job))
            continue;
        struct queue_event event = {.id = json_number_at(job, "id"), .event = EVENT_CANCEL};
        struct error error = {"it is another user's"};
        bool ok = may && queue_apply(service->spool, &event, &error);
        buffer_printf(answer, "job %" PRId64 " %s%s\n", event.id,
                      ok && event.applied ? "dequeued" : "stays: ",
                      !ok             ? error.message
                      : event.applied ? ""
                                      : "it is over");
    }
    if (answer->size == 0)
        buffer_text(answer, "no such job\n");
    json_decref(jobs);
}
