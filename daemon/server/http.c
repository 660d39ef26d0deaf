#include "server/http.h"

#include <stdlib.h>
#include <unistd.h>

#include "server/router.h"

enum {
    IDLE_SECONDS = 300,
    CONNECTION_MEMORY = 64 * 1024,
    /* Fewer than libuv has threads, so that documents never keep a submission waiting. */
    RENDERS_AT_ONCE = 2,
};

struct request {
    struct exchange exchange;
    struct http *http;
    uv_work_t work;
    STAILQ_ENTRY(request) link;
};

struct http {
    struct service *service;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer;
    uv_idle_t idle; /* runs while libmicrohttpd has work that needs no event */
    unsigned handles;
    unsigned suspended; /* requests that are with a thread, or waiting for one */
    unsigned renders;
    STAILQ_HEAD(, request) waiting; /* for their turn to render */
    bool stopping;
};

static void on_closed(uv_handle_t *handle)
{
    struct http *http = handle->data;
    if (--http->handles > 0)
        return;
    MHD_stop_daemon(http->daemon);
    free(http);
}

static void on_timer(uv_timer_t *timer);
static void on_idle(uv_idle_t *idle);

static void drive(struct http *http)
{
    MHD_run(http->daemon);
    uv_timer_stop(&http->timer);
    uv_idle_stop(&http->idle);
    MHD_UNSIGNED_LONG_LONG milliseconds;
    if (http->stopping && http->suspended == 0) {
        /* A second round sends what the first has only made ready. */
        MHD_run(http->daemon);
        uv_close((uv_handle_t *)&http->poll, on_closed);
        uv_close((uv_handle_t *)&http->timer, on_closed);
        uv_close((uv_handle_t *)&http->idle, on_closed);
    } else if (MHD_get_timeout(http->daemon, &milliseconds) == MHD_YES) {
        if (milliseconds == 0)
            uv_idle_start(&http->idle, on_idle);
        else
            uv_timer_start(&http->timer, on_timer, milliseconds, 0);
    }
}

static void on_timer(uv_timer_t *timer)
{
    drive(timer->data);
}

static void on_idle(uv_idle_t *idle)
{
    drive(idle->data);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    drive(poll->data);
}

static void answer_on_thread(uv_work_t *work)
{
    struct exchange *exchange = &((struct request *)work->data)->exchange;
    exchange->route->answer(exchange);
}

static void on_answered(uv_work_t *work, int status);

static void start_work(struct request *request)
{
    request->work.data = request;
    uv_queue_work(request->http->poll.loop, &request->work, answer_on_thread, on_answered);
}

static void start_renders(struct http *http)
{
    while (http->renders < RENDERS_AT_ONCE && !STAILQ_EMPTY(&http->waiting)) {
        struct request *request = STAILQ_FIRST(&http->waiting);
        STAILQ_REMOVE_HEAD(&http->waiting, link);
        http->renders++;
        start_work(request);
    }
}

static void on_answered(uv_work_t *work, int status)
{
    (void)status;
    struct request *request = work->data;
    struct http *http = request->http;
    http->renders -= request->exchange.route->lane == LANE_RENDER;
    http->suspended--;
    start_renders(http);
    MHD_resume_connection(request->exchange.connection);
    drive(http);
}

/* A suspended connection is never closed, so the request outlives the work. */
static void hand_over(struct request *request)
{
    struct http *http = request->http;
    MHD_suspend_connection(request->exchange.connection);
    http->suspended++;
    if (request->exchange.route->lane == LANE_RENDER) {
        STAILQ_INSERT_TAIL(&http->waiting, request, link);
        start_renders(http);
    } else {
        start_work(request);
    }
}

static enum MHD_Result send_reply(struct exchange *exchange)
{
    return exchange->response
               ? MHD_queue_response(exchange->connection, exchange->status, exchange->response)
               : MHD_NO;
}

static enum MHD_Result begin_request(struct request *request, const char *method, const char *path)
{
    struct exchange *exchange = &request->exchange;
    router_choose(exchange, method, path);
    if (exchange->route && exchange->route->begin)
        exchange->route->begin(exchange);
    /* A client that has not asked first is already sending, and would miss an early refusal. */
    bool asks_first =
        MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_EXPECT);
    return exchange->status && asks_first ? send_reply(exchange) : MHD_YES;
}

static enum MHD_Result finish_request(struct request *request)
{
    struct exchange *exchange = &request->exchange;
    if (!exchange->status && request->http->stopping)
        reply_problem(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                      "the daemon is stopping; ask again when it is back");
    if (!exchange->status && exchange->route->received)
        exchange->route->received(exchange);
    if (!exchange->status && exchange->route->lane != LANE_LOOP) {
        hand_over(request);
        return MHD_YES;
    }
    if (!exchange->status)
        exchange->route->answer(exchange);
    return send_reply(exchange);
}

/* Called for the headers, for each piece of the body, at its end, and after a resumption. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *data, size_t *size, void **state)
{
    (void)version;
    struct http *http = context;
    struct request *request = *state;
    if (!request) {
        *state = request = calloc(1, sizeof *request);
        if (!request)
            return MHD_NO;
        request->http = http;
        request->exchange = (struct exchange){.service = http->service, .connection = connection};
        return begin_request(request, method, path);
    }
    if (*size == 0)
        return finish_request(request);

    struct exchange *exchange = &request->exchange;
    if (!exchange->status && exchange->route->receive)
        exchange->route->receive(exchange, (struct bytes){(const uint8_t *)data, *size});
    *size = 0;
    return MHD_YES;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode code)
{
    (void)context;
    (void)connection;
    (void)code;
    struct request *request = *state;
    if (!request)
        return;
    struct exchange *exchange = &request->exchange;
    if (exchange->route && exchange->route->end)
        exchange->route->end(exchange);
    if (exchange->response)
        MHD_destroy_response(exchange->response);
    free(request);
    *state = NULL;
}

struct http *http_start(uv_loop_t *loop, struct service *service, int listener, struct error *error)
{
    struct http *http = calloc(1, sizeof *http);
    if (http)
        http->daemon = MHD_start_daemon(
            MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http,
            MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL,
            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY, MHD_OPTION_END);
    if (!http || !http->daemon) {
        error_format(error, errno, "cannot start the HTTP server");
        close(listener);
        free(http);
        return NULL;
    }
    int epoll = MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    int status = uv_poll_init(loop, &http->poll, epoll);
    if (status != 0) {
        error_format(error, -status, "cannot start the HTTP server");
        MHD_stop_daemon(http->daemon);
        free(http);
        return NULL;
    }
    http->service = service;
    STAILQ_INIT(&http->waiting);
    uv_timer_init(loop, &http->timer);
    uv_idle_init(loop, &http->idle);
    http->handles = 3;
    http->poll.data = http->timer.data = http->idle.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_ready);
    drive(http);
    return http;
}

void http_stop(struct http *http)
{
    http->stopping = true;
    drive(http);
}
