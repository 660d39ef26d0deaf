#include "spool/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "log.h"
#include "spool/claim.h"
#include "spool/queue.h"
#include "spool/watch.h"

/* A full disk is the likeliest trouble, and someone has to come and see to it. */
enum { RETRY_SECONDS = 2 };

struct task {
    struct spool *spool;
    const struct config *config;
    struct job job;
    struct shelf shelf;
    struct description description;
    struct watch watch;
    struct activity activity;
    int64_t bytes;
    char **paths;
    char pages_path[PATH_MAX];
    bool has_font;
    enum arrival arrival;
    bool hopeless; /* trying again cannot help */
    struct error error;
};

static bool keep_going(void *context, uint64_t taken)
{
    struct task *task = context;
    task->activity.done = (double)taken / (double)(task->bytes + 1);
    return watch_is_wanted(&task->watch);
}

static bool find_volumes(struct task *task)
{
    const char *spool = task->spool->path;
    task->paths = calloc(task->job.volumes + 1, sizeof *task->paths);
    for (unsigned i = 0; task->paths && i < task->job.volumes; i++) {
        char path[PATH_MAX];
        if (!layout_adopt(spool, task->job.id, i + 1, &task->error) ||
            !layout_volume(spool, AREA_JOBS, task->job.id, i + 1, path, &task->error))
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

static void note_arrival(enum arrival arrival, struct findings *findings)
{
    if (arrival == ARRIVAL_BROKEN ||
        (arrival == ARRIVAL_UNMARKED && findings_have(findings, "tape-end")))
        note_error(findings, "truncated", (struct place){0},
                   "The sender stopped before the end of the job. Send it again, or release this "
                   "job to print what came.");
}

static bool decode_to_pages(struct task *task, struct pagefile_writer *pages,
                            struct decode_result *result)
{
    struct sink sink = pagefile_sink(pages);
    /* Any report can be fetched as PDF. A printer with a font reports what that lacks by itself. */
    sink.can_show = task->has_font ? NULL : format_pdf.can_show;
    struct decode_request request = {
        .paths = (const char *const *)task->paths,
        .path_count = task->job.volumes,
        .description = &task->description,
        .shelf = &task->shelf,
        .scratch = task->spool->path,
        .sink = &sink,
        .limits = &task->config->limits,
        .progress = keep_going,
        .context = task,
    };
    decode(&request, result);
    note_arrival(task->arrival, &result->findings);
    bool closed = files_close(pages->out, task->pages_path, &task->error);
    if (result->outcome == OUTCOME_FAILED)
        task->error = result->error;
    if (result->outcome == OUTCOME_FAILED || !closed)
        return false;
    if (result->outcome == OUTCOME_REFUSED) {
        unlink(task->pages_path);
        return true;
    }
    return files_sync(task->pages_path, &task->error) &&
           layout_sync(task->spool->path, AREA_JOBS, &task->error);
}

static bool process(struct task *task, json_t *stored)
{
    const struct config *config = task->config;
    const struct printer *printer = config_find_printer(config, json_text_at(stored, "printer"));
    task->arrival = (enum arrival)json_number_at(stored, "arrival");
    task->bytes = json_number_at(stored, "bytes");
    task->has_font = printer && printer->style.typeface;
    struct ticket ticket;
    if (!shelf_open(&task->shelf, json_incref(json_object_get(stored, "libraries")),
                    json_string_value(json_object_get(stored, "jsl")), &task->error))
        return false;
    task->shelf.limits = &config->limits;
    task->hopeless = !ticket_parse(&ticket, json_object_get(stored, "options"), &task->error) ||
                     !ticket_describe(&ticket, &task->shelf, &task->description, &task->error);
    if (task->hopeless || !find_volumes(task) ||
        !layout_pages(task->spool->path, task->job.id, task->pages_path, &task->error))
        return false;
    struct pagefile_writer pages = {.out = files_create(task->pages_path, 0600, &task->error)};
    if (!pages.out)
        return false;
    char room[FILES_WRITE_SIZE];
    (void)setvbuf(pages.out, room, _IOFBF, sizeof room);

    struct decode_result result;
    bool ok = decode_to_pages(task, &pages, &result);
    struct steering steering = {ticket.printer[0] ? NULL : config, ticket.department,
                                printer && !printer->ignores_forms &&
                                    findings_have(&result.findings, "forms-change")};
    ok = ok && claim_decoded(task->spool, &task->job, &result, &pages, &steering, &task->error);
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
    layout_remove(task->spool->path, AREA_JOBS, task->job.id, 0);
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
    const struct workers *workers = context;
    struct spool *spool = workers->spool;
    struct bell bell = {.calling = CALLING_DECODE};
    spool_hang_bell(spool, &bell);
    while (!spool->stopping) {
        uint64_t generation = spool->generation;
        struct task task = {.spool = spool, .config = workers->config};
        json_t *ticket;
        if (!claim_job(spool, &task.job, &ticket, &task.error)) {
            log_line("cannot take a job: %s", task.error.message);
            spool_pause(spool, RETRY_SECONDS);
        } else if (!task.job.id) {
            spool_await_bell(spool, &bell, -1);
        } else {
            task.watch = (struct watch){.spool = spool,
                                        .job = task.job.id,
                                        .states = 1U << JOB_PROCESSING | 1U << JOB_HELD,
                                        .generation = generation};
            task.activity.job = task.job.id;
            news_begin(&spool->news, &task.activity);
            if (!process(&task, ticket))
                let_go(&task);
            news_end(&spool->news, &task.activity);
        }
        for (char **path = task.paths; path && *path; path++)
            free(*path);
        free(task.paths);
        shelf_close(&task.shelf);
        json_decref(ticket);
    }
    spool_take_down_bell(spool, &bell);
    return NULL;
}

static void *expire(void *context)
{
    const struct workers *workers = context;
    expiry_keep(workers->spool, workers->config->expiry);
    return NULL;
}

bool workers_start(struct workers *workers, struct spool *spool, const struct config *config,
                   struct error *error)
{
    *workers = (struct workers){spool, config, {0}};
    bool expires = config->expiry.seconds >= 0 || config->expiry.bytes >= 0;
    for (unsigned i = 0; i < config->workers + expires; i++) {
        pthread_t thread;
        if (!buffer_reserve(&workers->threads, sizeof thread))
            return fail_memory(error);
        errno = pthread_create(&thread, NULL, i < config->workers ? work : expire, workers);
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
