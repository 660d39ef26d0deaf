#include "api/feed.h"

#include <inttypes.h>
#include <stdlib.h>

#include "api/status.h"
#include "server/guard.h"
#include "server/http.h"
#include "server/intake.h"
#include "spool/query.h"

enum {
    ROUND_MILLISECONDS = 200,
    /* It is by writing that a client is found to have gone. */
    HEARTBEAT_MILLISECONDS = 3000,
    BACKLOG_MAX = 1024 * 1024,
    PIECE_SIZE = 8192,
};

struct subscriber {
    LIST_ENTRY(subscriber) link;
    struct feed *feed;
    struct MHD_Connection *connection;
    struct token caller;
    struct buffer backlog;
    bool suspended;
    bool ending;
};

static void tell(struct subscriber *subscriber, struct bytes text)
{
    struct feed *feed = subscriber->feed;
    /* One that falls behind is cut off, and starts afresh when it comes back. */
    subscriber->ending |= feed->stopped || subscriber->backlog.size > BACKLOG_MAX ||
                          !guard_still_admits(feed->service, &subscriber->caller) ||
                          !buffer_append(&subscriber->backlog, text.data, text.size);
    if (subscriber->suspended)
        http_resume(feed->service->http, subscriber->connection);
    subscriber->suspended = false;
}

static void tell_all(struct feed *feed, struct bytes text)
{
    for (struct subscriber *it = LIST_FIRST(&feed->subscribers); it; it = LIST_NEXT(it, link))
        tell(it, text);
}

static void put_event(struct buffer *out, const char *name, const json_t *data)
{
    char *text = json_dumps(data, JSON_REAL_PRECISION(3));
    if (text)
        buffer_printf(out, "event: %s\ndata: %s\n\n", name, text);
    free(text);
}

static void put_job(struct feed *feed, int64_t id, json_t *job, const json_t *activities)
{
    if (json_is_object(job))
        status_annotate(feed->service, activities, job);
    for (size_t i = 0; !json_is_object(job) && i < json_array_size(feed->receiving); i++) {
        if (json_number_at(json_array_get(feed->receiving, i), "id") == id)
            job = json_array_get(feed->receiving, i);
    }
    if (json_is_object(job))
        put_event(&feed->events, "job", job);
    else
        buffer_printf(&feed->events, "event: gone\ndata: {\"id\": %" PRId64 "}\n\n", id);
}

static void write_round(uv_work_t *work)
{
    struct feed *feed = work->data;
    struct error ignored; /* the next round reads the status again */
    json_t *jobs;
    json_t *status = status_read(feed->service, feed->receiving, &ignored);
    const json_t *active = json_object_get(status, "active");
    if (!query_changed(feed->service->spool, &feed->bulletin, &jobs, &ignored) ||
        feed->bulletin.overflowed)
        buffer_text(&feed->events, "event: overflow\ndata: {}\n\n");
    for (size_t i = 0; i < json_array_size(jobs); i++)
        put_job(feed, feed->bulletin.jobs[i], json_array_get(jobs, i), active);
    put_event(&feed->status, "status", status);
    feed->is_active = !status || json_array_size(active) > 0;
    json_decref(jobs);
    json_decref(status);
}

static void on_due(uv_timer_t *timer);

static void schedule(struct feed *feed)
{
    if (feed->busy || feed->stopped || LIST_EMPTY(&feed->subscribers) ||
        uv_is_active((uv_handle_t *)&feed->due) || !(feed->has_news || feed->is_active))
        return;
    uint64_t since = uv_now(feed->due.loop) - feed->last_round;
    uv_timer_start(&feed->due, on_due, since < ROUND_MILLISECONDS ? ROUND_MILLISECONDS - since : 0,
                   0);
}

static void on_round_written(uv_work_t *work, int status)
{
    (void)status;
    struct feed *feed = work->data;
    struct buffer fresh = feed->status;
    if (fresh.size != feed->told.size ||
        !bytes_starts(buffer_bytes(&fresh), buffer_bytes(&feed->told)))
        buffer_append(&feed->events, fresh.data, fresh.size);
    if (feed->events.size > 0)
        tell_all(feed, buffer_bytes(&feed->events));
    buffer_free(&feed->events);
    buffer_free(&feed->told);
    feed->told = fresh;
    feed->status = (struct buffer){0};
    json_decref(feed->receiving);
    feed->busy = false;
    schedule(feed);
}

static void on_due(uv_timer_t *timer)
{
    struct feed *feed = timer->data;
    feed->busy = true;
    feed->has_news = false;
    feed->last_round = uv_now(timer->loop);
    news_take(&feed->service->spool->news, &feed->bulletin);
    feed->receiving = intake_list(feed->service, 0);
    uv_queue_work(timer->loop, &feed->work, write_round, on_round_written);
}

static void on_news(uv_async_t *wake)
{
    struct feed *feed = wake->data;
    feed->has_news = true;
    schedule(feed);
}

static void announce(void *context)
{
    uv_async_send(&((struct feed *)context)->wake);
}

static void on_heartbeat(uv_timer_t *timer)
{
    tell_all(timer->data, bytes_of(":\n\n"));
}

static ssize_t on_writable(void *context, uint64_t position, char *out, size_t room)
{
    (void)position;
    struct subscriber *subscriber = context;
    struct buffer *backlog = &subscriber->backlog;
    if (subscriber->ending)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (backlog->size == 0) {
        subscriber->suspended = true;
        MHD_suspend_connection(subscriber->connection);
        return 0;
    }
    size_t size = size_min(room, backlog->size);
    memcpy(out, backlog->data, size);
    backlog->size -= size;
    memmove(backlog->data, backlog->data + size, backlog->size);
    return (ssize_t)size;
}

static void on_unsubscribed(void *context)
{
    struct subscriber *subscriber = context;
    struct feed *feed = subscriber->feed;
    LIST_REMOVE(subscriber, link);
    buffer_free(&subscriber->backlog);
    free(subscriber);
    if (LIST_EMPTY(&feed->subscribers)) {
        news_listen(&feed->service->spool->news, NULL, NULL);
        uv_timer_stop(&feed->heartbeat);
    }
}

void feed_subscribe(struct exchange *exchange)
{
    struct feed *feed = exchange->service->feed;
    struct subscriber *subscriber = malloc(sizeof *subscriber);
    struct MHD_Response *response =
        subscriber ? MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, PIECE_SIZE, on_writable,
                                                       subscriber, on_unsubscribed)
                   : NULL;
    reply_with(exchange, MHD_HTTP_OK, response, "text/event-stream");
    if (!response) {
        free(subscriber);
        return;
    }
    reply_header(exchange, "X-Accel-Buffering", "no");
    *subscriber = (struct subscriber){
        .feed = feed, .connection = exchange->connection, .caller = exchange->caller};
    buffer_text(&subscriber->backlog, "retry: 2000\n\n");
    if (LIST_EMPTY(&feed->subscribers)) {
        news_listen(&feed->service->spool->news, announce, feed);
        uv_timer_start(&feed->heartbeat, on_heartbeat, HEARTBEAT_MILLISECONDS,
                       HEARTBEAT_MILLISECONDS);
    }
    LIST_INSERT_HEAD(&feed->subscribers, subscriber, link);
    feed->told.size = 0;
    on_news(&feed->wake);
}

void feed_start(struct feed *feed, uv_loop_t *loop, struct service *service)
{
    *feed = (struct feed){.service = service};
    uv_async_init(loop, &feed->wake, on_news);
    uv_timer_init(loop, &feed->due);
    uv_timer_init(loop, &feed->heartbeat);
    feed->wake.data = feed->due.data = feed->heartbeat.data = feed->work.data = feed;
}

void feed_stop(struct feed *feed)
{
    feed->stopped = true;
    news_listen(&feed->service->spool->news, NULL, NULL);
    tell_all(feed, bytes_of(""));
    uv_close((uv_handle_t *)&feed->wake, NULL);
    uv_close((uv_handle_t *)&feed->due, NULL);
    uv_close((uv_handle_t *)&feed->heartbeat, NULL);
}

void feed_free(struct feed *feed)
{
    buffer_free(&feed->told);
}
