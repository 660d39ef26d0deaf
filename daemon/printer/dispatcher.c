#include "printer/dispatcher.h"

#include <inttypes.h>
#include <stdlib.h>
#include <uv.h>

#include "base/text.h"
#include "log.h"
#include "render/pagefile.h"
#include "spool/parcel.h"
#include "spool/parts.h"
#include "spool/queue.h"
#include "spool/watch.h"

enum { RETRY_SECONDS_MAX = 30, PROMPT_NANOSECONDS = 50000000 };

struct dispatcher {
    struct spool *spool;
    const struct printer *printer;
    pthread_t thread;
    pthread_mutex_t lock; /* over `trouble` */
    struct error trouble;
    _Atomic uint64_t reports, pages, failures;
};

struct attempt {
    struct delivery delivery; /* first, so that the device's calls find the rest */
    struct dispatcher *dispatcher;
    struct parcel *parcel;
    struct watch watch;
    struct activity activity;
    uint64_t began; /* by uv_hrtime */
    uint64_t pages_read;
    unsigned copies; /* that the device has asked for */
    struct findings findings;
    bool pages_lost; /* the fault is the job's, and not the printer's */
};

static bool on_page(void *context)
{
    struct attempt *attempt = context;
    const struct parcel *parcel = attempt->parcel;
    double part = (double)size_min(attempt->pages_read++, parcel->report.pages) /
                  (double)(parcel->report.pages + 1);
    attempt->activity.done = (parcel->report.number - 1 + part) / (double)parcel->job_reports;
    return watch_is_wanted(&attempt->watch);
}

static bool write_document(struct delivery *delivery, unsigned copies, FILE *out,
                           struct error *error)
{
    struct attempt *attempt = (struct attempt *)delivery;
    const struct printer *printer = attempt->dispatcher->printer;
    struct spool *spool = attempt->dispatcher->spool;
    if (!parcel_set_rendering(spool, attempt->parcel, true, error))
        return false;
    attempt->copies = copies;
    FILE *pages = parcel_open_pages(spool, attempt->parcel, error);
    if (!pages) {
        attempt->pages_lost = parts_are_lost();
        return false;
    }
    char caption[64];
    text_format(caption, sizeof caption, "JOB %" PRId64 "  REPORT %u", delivery->job,
                delivery->report->number);
    struct document document = {
        .plan = {printer->format, &printer->style, caption, copies, attempt->parcel->first_page,
                 attempt->parcel->last_page, &attempt->findings},
        .out = out,
    };
    bool ok = pagefile_render(pages, attempt->parcel->position, &document, on_page, attempt, error);
    attempt->pages_lost = !ok && !ferror(out) && !attempt->watch.unwanted;
    delivery->sheet = document.first_sheet;
    document_release(&document);
    (void)fclose(pages);
    return ok;
}

/* A device asks this as it waits. What was recorded in readiness must not outlast a short wait. */
static bool is_wanted(struct delivery *delivery)
{
    struct attempt *attempt = (struct attempt *)delivery;
    if (uv_hrtime() - attempt->began > PROMPT_NANOSECONDS)
        parcel_put_back(attempt->dispatcher->spool, attempt->parcel);
    return watch_is_wanted(&attempt->watch);
}

static bool is_cancelled(struct delivery *delivery)
{
    struct job job;
    struct error ignored;
    const struct attempt *attempt = (const struct attempt *)delivery;
    return queue_find(attempt->dispatcher->spool, delivery->job, &job, &ignored) &&
           (job.state == JOB_CANCELLED || job.turn != attempt->parcel->turn);
}

/* A printer's number for a report is tried until it is on disk, or the report would go again. */
static bool mark(struct delivery *delivery, int remote, struct error *error)
{
    struct attempt *attempt = (struct attempt *)delivery;
    struct spool *spool = attempt->dispatcher->spool;
    struct parcel *parcel = attempt->parcel;
    if (parcel->in_flight && !remote)
        note_warning(&attempt->findings, "resent", (struct place){0},
                     "Report %u was sent to %s again, after a try that broke off or was not "
                     "confirmed. Some or all of it may have printed twice.",
                     parcel->report.number, attempt->dispatcher->printer->name);
    parcel->in_flight = true;
    parcel->remote = delivery->remote = remote;
    bool is_on_disk = parcel->marked_early && !remote;
    parcel->marked_early = false;
    if (is_on_disk)
        return true;
    bool ok;
    while (!(ok = parcel_save(spool, parcel, &attempt->findings, error)) && remote &&
           !spool->stopping)
        spool_pause(spool, 2);
    return ok;
}

/* Nothing else goes to the printer until this is recorded, or the report would be sent again. */
static void record_delivery(struct dispatcher *dispatcher, struct parcel *parcel,
                            const struct findings *findings)
{
    struct error error;
    bool completed;
    int64_t job = parcel->job;
    dispatcher->reports += parcel->report.number > 0;
    dispatcher->pages += parcel_pages(parcel);
    while (!parcel_delivered(dispatcher->spool, parcel, findings, &completed, &error) &&
           !dispatcher->spool->stopping) {
        log_line("job %" PRId64 ": cannot record a delivery: %s", parcel->job, error.message);
        spool_pause(dispatcher->spool, 2);
    }
    if (completed)
        log_line("job %" PRId64 " completed on %s", job, dispatcher->printer->name);
}

/* Only someone at the printer can tell whether to send it again. */
static bool hold_job(struct attempt *attempt, enum fate fate, struct error *error)
{
    struct parcel *parcel = attempt->parcel;
    struct error why;
    error_format(
        &why, 0, JOB_HELD_AT_REPORT "%u %s: %s; release the job to send it again, or cancel it",
        parcel->report.number,
        fate == FATE_UNCERTAIN ? "may or may not have printed" : "is not known to have printed",
        error->message);
    log_line("job %" PRId64 " held: %s", parcel->job, why.message);
    parcel->in_flight = fate == FATE_UNCERTAIN;
    parcel->remote = 0;
    struct queue_event event = {.id = parcel->job, .event = EVENT_HOLD, .reason = why.message};
    /* Until the hold is recorded, the report would be sent again. */
    struct spool *spool = attempt->dispatcher->spool;
    while (!queue_apply(spool, &event, error) && !spool->stopping)
        spool_pause(spool, 2);
    return parcel_save(spool, parcel, &attempt->findings, error);
}

/* False if it is worth waiting before the next try. */
static bool settle(struct attempt *attempt, enum fate fate, struct error *error)
{
    struct dispatcher *dispatcher = attempt->dispatcher;
    struct parcel *parcel = attempt->parcel;
    if (fate == FATE_DELIVERED) {
        parcel->report.copies = attempt->copies;
        record_delivery(dispatcher, parcel, &attempt->findings);
        return true;
    }
    parcel_put_back(dispatcher->spool, parcel);
    if (attempt->watch.unwanted)
        return true;
    dispatcher->failures++;
    if (fate == FATE_BUSY) {
        struct error ignored; /* a mark that stays costs only a warning */
        parcel->in_flight = false;
        parcel_save(dispatcher->spool, parcel, &attempt->findings, &ignored);
        return false;
    }
    if (fate != FATE_RETRY)
        return hold_job(attempt, fate, error);
    if (!attempt->pages_lost)
        return false;

    struct error why = *error;
    log_line("job %" PRId64 " failed: %s", parcel->job, why.message);
    struct queue_event event = {.id = parcel->job, .event = EVENT_LOSE, .reason = why.message};
    return queue_apply(dispatcher->spool, &event, error);
}

/* `*moved_on` is whether it was delivered, so that `parcel` is now the next. */
static bool send_parcel(struct dispatcher *dispatcher, struct parcel *parcel, bool *moved_on,
                        struct error *error)
{
    const struct printer *printer = dispatcher->printer;
    struct attempt attempt = {
        .delivery = {parcel->job, parcel->printing, &parcel->report, dispatcher->spool->path,
                     parcel->remote, write_document, .is_wanted = is_wanted, is_cancelled, mark},
        .dispatcher = dispatcher,
        .parcel = parcel,
        .watch = {dispatcher->spool, parcel->job, 1U << JOB_PRINTING, parcel->generation,
                  parcel->turn, false},
        .activity = {.job = parcel->job, .printer = printer->name},
        .began = uv_hrtime(),
        .copies = parcel->report.copies,
    };
    if (parcel->report.number)
        attempt.activity.done = (parcel->report.number - 1) / (double)parcel->job_reports;
    news_begin(&dispatcher->spool->news, &attempt.activity);
    enum fate fate = parcel->report.number
                         ? printer->device->deliver(printer, &attempt.delivery, error)
                         : FATE_DELIVERED;
    *moved_on = fate == FATE_DELIVERED;
    bool ok = settle(&attempt, fate, error);
    news_end(&dispatcher->spool->news, &attempt.activity);
    findings_free(&attempt.findings);
    return ok;
}

static void set_trouble(struct dispatcher *dispatcher, const struct error *trouble)
{
    if (strcmp(dispatcher->trouble.message, trouble->message) == 0)
        return;
    log_line("printer %s: %s", dispatcher->printer->name,
             trouble->message[0] ? trouble->message : "no longer in trouble");
    pthread_mutex_lock(&dispatcher->lock);
    dispatcher->trouble = *trouble;
    pthread_mutex_unlock(&dispatcher->lock);
    news_add(&dispatcher->spool->news, 0);
}

static void *dispatch(void *context)
{
    struct dispatcher *dispatcher = context;
    struct spool *spool = dispatcher->spool;
    const struct printer *printer = dispatcher->printer;
    struct parcel parcel = {.printer = printer->name};
    if (printer->device->tidy)
        printer->device->tidy(printer);
    struct bell bell = {.calling = CALLING_PRINT, .printer = printer->name};
    spool_hang_bell(spool, &bell);
    bool moved_on = false;
    for (unsigned seconds = 1; !spool->stopping;) {
        struct error error;
        bool ok = (moved_on || parcel_next(spool, &parcel, &error));
        moved_on = false;
        ok = ok && (!parcel.job || send_parcel(dispatcher, &parcel, &moved_on, &error));
        if (ok)
            error_format(&error, 0, "%s", parcel.paused ? "the printer is paused; resume it" : "");
        set_trouble(dispatcher, &error);
        if (!ok)
            spool_pause(spool, seconds);
        else if (!parcel.job && !moved_on)
            spool_await_bell(spool, &bell, -1);
        seconds = ok ? 1 : (unsigned)size_min((size_t)seconds * 2, RETRY_SECONDS_MAX);
    }
    parcel_put_back(spool, &parcel);
    spool_take_down_bell(spool, &bell);
    return NULL;
}

bool dispatchers_start(struct dispatchers *dispatchers, struct spool *spool,
                       const struct config *config, struct error *error)
{
    dispatchers->list = calloc(config_printer_count(config), sizeof *dispatchers->list);
    if (!dispatchers->list)
        return fail_memory(error);
    for (; dispatchers->count < config_printer_count(config); dispatchers->count++) {
        struct dispatcher *dispatcher = &dispatchers->list[dispatchers->count];
        *dispatcher = (struct dispatcher){.spool = spool,
                                          .printer = config_printer_at(config, dispatchers->count),
                                          .lock = PTHREAD_MUTEX_INITIALIZER};
        errno = pthread_create(&dispatcher->thread, NULL, dispatch, dispatcher);
        if (errno)
            return fail_errno(error, "cannot start printer %s", dispatcher->printer->name);
    }
    return true;
}

void dispatchers_join(struct dispatchers *dispatchers)
{
    for (size_t i = 0; i < dispatchers->count; i++)
        pthread_join(dispatchers->list[i].thread, NULL);
    free(dispatchers->list);
    *dispatchers = (struct dispatchers){0};
}

struct error dispatchers_trouble(const struct dispatchers *dispatchers, const char *printer)
{
    struct error trouble;
    error_format(&trouble, 0, "printer '%s' is no longer configured; put it back, or move the job",
                 printer);
    for (size_t i = 0; i < dispatchers->count; i++) {
        struct dispatcher *dispatcher = &dispatchers->list[i];
        if (strcmp(dispatcher->printer->name, printer) != 0)
            continue;
        pthread_mutex_lock(&dispatcher->lock);
        trouble = dispatcher->trouble;
        pthread_mutex_unlock(&dispatcher->lock);
    }
    return trouble;
}

struct dispatch_totals dispatchers_totals(const struct dispatchers *dispatchers, size_t index)
{
    const struct dispatcher *dispatcher = &dispatchers->list[index];
    return (struct dispatch_totals){dispatcher->reports, dispatcher->pages, dispatcher->failures};
}
