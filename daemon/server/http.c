#include "server/http.h"

#include <stdlib.h>
#include <unistd.h>

#include "server/reply.h"
#include "server/router.h"
#include "server/tls.h"

enum {
    /* Room for connections that are over the limit, while they are told so. */
    CROWDED_MAX = 128,
    /* A client that reads no reply until it has sent its body would lose a refusal to a reset. */
    DRAIN_MILLISECONDS = 30000,
    CONNECTION_MEMORY = 64 * 1024,
    /* Fewer than libuv has threads, so that documents never keep a submission waiting. */
    RENDERS_AT_ONCE = 2,
};

struct request {
    struct exchange exchange;
    struct http *http;
    uv_work_t work;
    uint64_t drain_until; /* set once it has been refused in mid-body */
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
    exchange->service->replies[exchange->status / 100]++;
    return exchange->response
               ? MHD_queue_response(exchange->connection, exchange->status, exchange->response)
               : MHD_NO;
}

static void refuse_body(struct request *request)
{
    request->exchange.service->replies[request->exchange.status / 100]++;
    request->drain_until = uv_now(request->http->poll.loop) + DRAIN_MILLISECONDS;
    reply_now(&request->exchange);
}

/* A connection's context is the daemon if it is one too many, and else NULL. */
static void on_connection(void *context, struct MHD_Connection *connection, void **crowded,
                          enum MHD_ConnectionNotificationCode code)
{
    struct http *http = context;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED) {
        service_leave(http->service);
    } else if (!service_enter(http->service)) {
        *crowded = http;
        MHD_set_connection_option(connection, MHD_CONNECTION_OPTION_TIMEOUT,
                                  (unsigned)SERVICE_CROWDED_SECONDS);
    }
}

static enum MHD_Result begin_request(struct request *request, const char *method, const char *path)
{
    struct exchange *exchange = &request->exchange;
    if (MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
            ->socket_context) {
        reply_problem(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "%s",
                      service_crowded(exchange->service).message);
        reply_header(exchange, MHD_HTTP_HEADER_CONNECTION, "close");
        reply_header(exchange, MHD_HTTP_HEADER_RETRY_AFTER, "%d", SERVICE_CROWDED_SECONDS);
    } else {
        router_choose(exchange, method, path);
    }
    if (!exchange->status && exchange->route->begin)
        exchange->route->begin(exchange);
    if (!exchange->status || exchange_body_size(exchange) == 0)
        return MHD_YES;
    if (exchange_header(exchange, MHD_HTTP_HEADER_EXPECT))
        return send_reply(exchange);
    refuse_body(request);
    return MHD_YES;
}

static enum MHD_Result take_body(struct request *request, struct bytes data)
{
    struct exchange *exchange = &request->exchange;
    if (request->drain_until)
        return uv_now(request->http->poll.loop) < request->drain_until ? MHD_YES : MHD_NO;
    if (exchange->route->receive)
        exchange->route->receive(exchange, data);
    if (exchange->status)
        refuse_body(request);
    return MHD_YES;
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
        return request->drain_until ? MHD_NO : finish_request(request);
    struct bytes piece = {(const uint8_t *)data, *size};
    *size = 0;
    return take_body(request, piece);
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
    json_decref(exchange->snapshot);
    json_decref(exchange->problem);
    free(request);
    *state = NULL;
}

static struct MHD_Daemon *start_daemon(struct http *http, int listener)
{
    const struct config *config = http->service->config;
    bool tls = config->certificate.size > 0;
    /* The loader has ended both with a NUL. */
    struct MHD_OptionItem secure[] = {
        {tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, config->certificate.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, config->private_key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    return MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (tls ? MHD_USE_TLS : 0), 0, NULL, NULL,
        on_request, http, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED,
        on_completed, NULL, MHD_OPTION_NOTIFY_CONNECTION, on_connection, http,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)http->service->connection_limit + CROWDED_MAX,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)limit_value(&config->limits, LIMIT_IDLE_TIME),
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY, MHD_OPTION_ARRAY, secure,
        MHD_OPTION_END);
}

struct http *http_start(uv_loop_t *loop, struct service *service, int listener, struct error *error)
{
    struct http *http = calloc(1, sizeof *http);
    if (http) {
        http->service = service;
        http->daemon = start_daemon(http, listener);
    }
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
    STAILQ_INIT(&http->waiting);
    uv_timer_init(loop, &http->timer);
    uv_idle_init(loop, &http->idle);
    http->handles = 3;
    http->poll.data = http->timer.data = http->idle.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_ready);
    drive(http);
    return http;
}

void http_resume(struct http *http, struct MHD_Connection *connection)
{
    MHD_resume_connection(connection);
    uv_idle_start(&http->idle, on_idle);
}

void http_stop(struct http *http)
{
    http->stopping = true;
    drive(http);
}
