#include "spool/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "log.h"
#include "spool/queue.h"
#include "spool/watch.h"

/* A full disk is the likeliest trouble, and someone has to come and see to it. */
enum { RETRY_SECONDS = 2 };

struct task {
    struct spool *spool;
    struct job job;
    struct shelf shelf;
    struct description description;
    struct watch watch;
    char **paths;
    char pages_path[PATH_MAX];
    bool hopeless; /* trying again cannot help */
    struct error error;
};

static bool keep_going(void *context, uint64_t taken)
{
    (void)taken;
    return watch_is_wanted(context);
}

static bool find_volumes(struct task *task)
{
    if (!spool_adopt(task->spool, task->job.id, &task->error))
        return false;
    task->paths = calloc(task->job.volumes + 1, sizeof *task->paths);
    for (unsigned i = 0; task->paths && i < task->job.volumes; i++) {
        char path[PATH_MAX];
        if (!spool_volume_path(task->spool, task->job.id, i + 1, path, &task->error))
            return false;
        if (access(path, F_OK) != 0) {
            task->hopeless = errno == ENOENT;
            return fail_errno(&task->error, "submit it again: cannot find its upload %s", path);
        }
        task->paths[i] = strdup(path);
        if (!task->paths[i])
            return fail_memory(&task->error);
    }
    return task->paths || fail_memory(&task->error);
}

static bool decode_to_pages(struct task *task, struct pagefile_writer *pages,
                            struct decode_result *result)
{
    struct sink sink = pagefile_sink(pages);
    sink.can_show = format_pdf.can_show; /* any report can be fetched as PDF */
    struct decode_request request = {
        .paths = (const char *const *)task->paths,
        .path_count = task->job.volumes,
        .description = &task->description,
        .shelf = &task->shelf,
        .scratch = task->spool->path,
        .sink = &sink,
        .progress = keep_going,
        .context = &task->watch,
    };
    decode(&request, result);
    bool closed = files_close(pages->out, task->pages_path, &task->error);
    if (result->outcome == OUTCOME_FAILED)
        task->error = result->error;
    if (result->outcome == OUTCOME_FAILED || !closed) {
        unlink(task->pages_path);
        return false;
    }
    if (result->outcome == OUTCOME_REFUSED) {
        unlink(task->pages_path);
        return true;
    }
    return spool_sync_pages(task->spool, task->job.id, &task->error);
}

static bool process(struct task *task, json_t *stored)
{
    struct ticket ticket;
    if (!shelf_open(&task->shelf, json_incref(json_object_get(stored, "libraries")),
                    json_string_value(json_object_get(stored, "jsl")), &task->error))
        return false;
    task->hopeless = !ticket_parse(&ticket, json_object_get(stored, "options"), &task->error) ||
                     !ticket_describe(&ticket, &task->shelf, &task->description, &task->error);
    if (task->hopeless || !find_volumes(task) ||
        !spool_pages_path(task->spool, task->job.id, task->pages_path, &task->error))
        return false;
    struct pagefile_writer pages = {.out = files_create(task->pages_path, 0600, &task->error)};
    if (!pages.out)
        return false;

    struct decode_result result;
    bool ok = decode_to_pages(task, &pages, &result) &&
              queue_decoded(task->spool, &task->job, &result, &pages, &task->error);
    if (ok)
        log_line("job %" PRId64 " decoded: %" PRIu64 " page%s, %" PRIu64 " error%s; now %s",
                 task->job.id, result.pages, text_plural(result.pages), result.findings.errors,
                 text_plural(result.findings.errors), job_state_name(task->job.state));
    decode_result_free(&result);
    pagefile_writer_free(&pages);
    return ok;
}

/* The job must not stay claimed, so this is tried until it works; a restart would do it too. */
static void let_go(struct task *task)
{
    bool trouble = !task->watch.unwanted;
    struct queue_event event = {
        .id = task->job.id,
        .event = task->hopeless ? EVENT_REFUSE : EVENT_INTERRUPT,
        .reason = trouble ? task->error.message : NULL,
    };
    if (trouble)
        log_line("job %" PRId64 " %s: %s", event.id,
                 task->hopeless ? "failed" : "will be tried again", task->error.message);
    /* The pause comes first, or another worker would take the job at once. */
    if (trouble && !task->hopeless)
        spool_pause(task->spool, RETRY_SECONDS);
    for (struct error error; !queue_apply(task->spool, &event, &error) && !task->spool->stopping;)
        spool_pause(task->spool, RETRY_SECONDS);
}

static void *work(void *context)
{
    struct spool *spool = context;
    while (!spool->stopping) {
        uint64_t generation = spool_generation(spool);
        struct task task = {.spool = spool};
        json_t *ticket;
        if (!queue_claim(spool, &task.job, &ticket, &task.error)) {
            log_line("cannot take a job: %s", task.error.message);
            spool_pause(spool, RETRY_SECONDS);
        } else if (!task.job.id) {
            spool_await_change(spool, generation);
        } else {
            task.watch = (struct watch){.spool = spool,
                                        .job = task.job.id,
                                        .states = 1U << JOB_PROCESSING | 1U << JOB_HELD,
                                        .generation = generation};
            if (!process(&task, ticket))
                let_go(&task);
        }
        for (char **path = task.paths; path && *path; path++)
            free(*path);
        free(task.paths);
        shelf_close(&task.shelf);
        json_decref(ticket);
    }
    return NULL;
}

bool workers_start(struct workers *workers, struct spool *spool, unsigned count,
                   struct error *error)
{
    for (unsigned i = 0; i < count; i++) {
        pthread_t thread;
        if (!buffer_reserve(&workers->threads, sizeof thread))
            return fail_memory(error);
        errno = pthread_create(&thread, NULL, work, spool);
        if (errno)
            return fail_errno(error, "cannot start a worker");
        buffer_append(&workers->threads, &thread, sizeof thread);
    }
    return true;
}

void workers_join(struct workers *workers)
{
    for (size_t i = 0; i < BUFFER_COUNT(&workers->threads, pthread_t); i++)
        pthread_join(BUFFER_ITEMS(&workers->threads, pthread_t)[i], NULL);
    buffer_free(&workers->threads);
}
