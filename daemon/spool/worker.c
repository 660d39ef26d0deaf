#include "spool/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "log.h"
#include "spool/claim.h"
#include "spool/draft.h"
#include "spool/packing.h"
#include "spool/parts.h"
#include "spool/queue.h"
#include "spool/watch.h"

/* A full disk is the likeliest trouble, and someone has to come and see to it. */
enum { RETRY_SECONDS = 2 };

struct task {
    struct spool *spool;
    const struct config *config;
    struct assignment claim, next;
    struct shelf shelf;
    struct description description;
    struct watch watch;
    struct activity activity;
    char **paths;
    struct draft draft; /* of its pages */
    bool has_font;
    bool hopeless; /* trying again cannot help */
    struct error error;
};

static bool keep_going(void *context, uint64_t taken)
{
    struct task *task = context;
    task->activity.done = (double)taken / (double)(task->claim.bytes + 1);
    return watch_is_wanted(&task->watch);
}

static bool find_volumes(struct task *task)
{
    const char *spool = task->spool->path;
    task->paths = calloc(task->claim.job.volumes + 1, sizeof *task->paths);
    if (task->paths && task->claim.upload.size > 0) {
        bool ok = packing_unpack(&task->claim.upload, &task->error);
        task->hopeless = !ok && parts_are_lost();
        return ok;
    }
    for (unsigned i = 0; task->paths && i < task->claim.job.volumes; i++) {
        char path[PATH_MAX];
        if (!layout_adopt(spool, task->claim.job.id, i + 1, &task->error) ||
            !layout_file(spool, AREA_JOBS, task->claim.job.id, i + 1, path, &task->error))
            return false;
        if (access(path, F_OK) != 0) {
            task->hopeless = parts_are_lost();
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
        .image = buffer_bytes(&task->claim.upload),
        .path_count = task->claim.job.volumes,
        .description = &task->description,
        .shelf = &task->shelf,
        .scratch = task->spool->path,
        .sink = &sink,
        .limits = &task->config->limits,
        .progress = keep_going,
        .context = task,
    };
    decode(&request, result);
    note_arrival(task->claim.arrival, &result->findings);
    bool closed = files_close(pages->out, "the decoded pages", &task->error);
    if (result->outcome == OUTCOME_FAILED)
        task->error = result->error;
    if (result->outcome == OUTCOME_FAILED || !closed)
        return false;
    if (result->outcome != OUTCOME_REFUSED)
        return draft_finish(&task->draft, &task->error);
    layout_remove(task->spool->path, AREA_JOBS, task->claim.job.id, 0);
    return true;
}

static bool describe(struct task *task, struct ticket *ticket)
{
    struct assignment *claim = &task->claim;
    json_t *options = json_loads(buffer_string(&claim->options), 0, NULL);
    bool ok = (options || fail_memory(&task->error)) &&
              shelf_open(&task->shelf, json_loads(buffer_string(&claim->libraries), 0, NULL),
                         claim->jsl.size > 0 ? buffer_string(&claim->jsl) : NULL, &task->error);
    task->shelf.limits = &task->config->limits;
    task->hopeless =
        ok && !(ticket_parse(ticket, options, &task->error) &&
                ticket_describe(ticket, &task->shelf, &task->description, &task->error));
    json_decref(options);
    return ok && !task->hopeless;
}

static bool process(struct task *task)
{
    const struct config *config = task->config;
    const struct printer *printer = config_find_printer(config, task->claim.printer);
    task->has_font = printer && printer->style.typeface;
    struct ticket ticket;
    if (!describe(task, &ticket) || !find_volumes(task))
        return false;
    task->draft = (struct draft){task->spool, task->claim.job.id, .part = LAYOUT_PAGES};
    struct pagefile_writer pages = {.out = draft_stream(&task->draft, &task->error)};
    if (!pages.out)
        return false;
    char room[FILES_WRITE_SIZE];
    (void)setvbuf(pages.out, room, _IOFBF, sizeof room);

    struct decode_result result;
    bool ok = decode_to_pages(task, &pages, &result);
    struct steering steering = {ticket.printer[0] ? NULL : config, ticket.department,
                                printer && !printer->ignores_forms &&
                                    findings_have(&result.findings, "forms-change")};
    ok = ok && claim_decoded(task->spool, &task->claim.job, &result, &pages,
                             draft_inline(&task->draft), &steering, &task->next, &task->error);
    if (ok)
        log_line("job %" PRId64 " decoded: %" PRIu64 " page%s, %" PRIu64 " error%s; now %s",
                 task->claim.job.id, result.pages, text_plural(result.pages),
                 result.findings.errors, text_plural(result.findings.errors),
                 job_state_name(task->claim.job.state));
    decode_result_free(&result);
    pagefile_writer_free(&pages);
    draft_release(&task->draft, &(struct error){""});
    return ok;
}

/* The job must not stay claimed, so this is tried until it works; a restart would do it too. */
static void let_go(struct task *task)
{
    bool trouble = !task->watch.unwanted;
    layout_remove(task->spool->path, AREA_JOBS, task->claim.job.id, 0);
    struct queue_event event = {
        .id = task->claim.job.id,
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

/* Replaces the assignment with the next. False if it has not looked for one. */
static bool carry_out(const struct workers *workers, struct assignment *claim)
{
    struct spool *spool = workers->spool;
    struct task task = {
        .spool = spool,
        .config = workers->config,
        .claim = *claim,
        .watch = {.spool = spool,
                  .job = claim->job.id,
                  .states = 1U << JOB_PROCESSING | 1U << JOB_HELD,
                  .generation = claim->generation},
        .activity.job = claim->job.id,
    };
    if (claim->leaves_more)
        spool_ring_one(spool, CALLING_DECODE);
    news_begin(&spool->news, &task.activity);
    bool decoded = watch_is_wanted(&task.watch) && process(&task);
    if (!decoded)
        let_go(&task);
    news_end(&spool->news, &task.activity);
    for (char **path = task.paths; path && *path; path++)
        free(*path);
    free(task.paths);
    shelf_close(&task.shelf);
    claim_release(&task.claim);
    *claim = task.next;
    return decoded;
}

static void *work(void *context)
{
    const struct workers *workers = context;
    struct spool *spool = workers->spool;
    struct bell bell = {.calling = CALLING_DECODE};
    spool_hang_bell(spool, &bell);
    while (!spool->stopping) {
        struct assignment claim;
        struct error error;
        bool looked = claim_job(spool, &claim, &error);
        if (!looked) {
            log_line("cannot take a job: %s", error.message);
            spool_pause(spool, RETRY_SECONDS);
        }
        while (claim.job.id)
            looked = carry_out(workers, &claim);
        if (looked)
            spool_await_bell(spool, &bell, -1);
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
