#include "printer/dispatcher.h"

#include <inttypes.h>
#include <stdlib.h>

#include "log.h"
#include "spool/queue.h"
#include "spool/watch.h"

enum { RETRY_SECONDS_MAX = 30 };

struct dispatcher {
    struct spool *spool;
    const struct printer *printer;
    pthread_t thread;
    pthread_mutex_t lock; /* over `trouble` */
    struct error trouble;
};

struct attempt {
    struct dispatcher *dispatcher;
    const struct parcel *parcel;
    struct watch watch;
    bool pages_lost; /* the fault is the job's, and not the printer's */
};

static bool write_document(void *context, FILE *out, struct error *error)
{
    struct attempt *attempt = context;
    FILE *pages = spool_open_pages(attempt->dispatcher->spool, attempt->parcel->job, error);
    if (!pages) {
        attempt->pages_lost = errno == ENOENT;
        return false;
    }
    bool ok =
        pagefile_render(pages, attempt->parcel->position, attempt->dispatcher->printer->format, out,
                        watch_is_wanted, &attempt->watch, error);
    attempt->pages_lost = !ok && !ferror(out) && !attempt->watch.unwanted;
    (void)fclose(pages);
    return ok;
}

/* Nothing else goes to the printer until this is recorded, or the report would be sent again. */
static void record_delivery(struct dispatcher *dispatcher, const struct parcel *parcel)
{
    struct error error;
    bool completed;
    while (!queue_delivered(dispatcher->spool, parcel, &completed, &error) &&
           !dispatcher->spool->stopping) {
        log_line("job %" PRId64 ": cannot record a delivery: %s", parcel->job, error.message);
        spool_pause(dispatcher->spool, 2);
    }
    if (completed)
        log_line("job %" PRId64 " completed on %s", parcel->job, dispatcher->printer->name);
}

/* False if it is worth waiting before the next try. */
static bool send_parcel(struct dispatcher *dispatcher, const struct parcel *parcel,
                        uint64_t generation, struct error *error)
{
    const struct printer *printer = dispatcher->printer;
    struct attempt attempt = {
        .dispatcher = dispatcher,
        .parcel = parcel,
        .watch = {dispatcher->spool, parcel->job, 1U << JOB_PRINTING, generation, false},
    };
    struct delivery delivery = {parcel->job, parcel->printing, &parcel->report, write_document,
                                &attempt};
    if (!parcel->report.number || printer->device->deliver(printer, &delivery, error)) {
        record_delivery(dispatcher, parcel);
        return true;
    }
    if (!attempt.pages_lost)
        return attempt.watch.unwanted;

    struct error why = *error;
    log_line("job %" PRId64 " failed: %s", parcel->job, why.message);
    struct queue_event event = {.id = parcel->job, .event = EVENT_LOSE, .reason = why.message};
    return queue_apply(dispatcher->spool, &event, error);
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
}

static void *dispatch(void *context)
{
    struct dispatcher *dispatcher = context;
    struct spool *spool = dispatcher->spool;
    struct parcel parcel = {0};
    for (unsigned seconds = 1; !spool->stopping;) {
        uint64_t generation = spool_generation(spool);
        struct error error;
        bool ok = queue_next_parcel(spool, dispatcher->printer->name, &parcel, &error) &&
                  (!parcel.job || send_parcel(dispatcher, &parcel, generation, &error));
        set_trouble(dispatcher, ok ? &(struct error){""} : &error);
        if (!ok)
            spool_pause(spool, seconds);
        else if (!parcel.job)
            spool_await_change(spool, generation);
        seconds = ok ? 1 : (unsigned)size_min((size_t)seconds * 2, RETRY_SECONDS_MAX);
    }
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
    error_format(&trouble, 0,
                 "printer '%s' is no longer configured; put it back, or cancel the job", printer);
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
