#include "input/connection.h"

#include <stdlib.h>

#include "log.h"

enum { READ_SIZE = 64 * 1024, KEEPALIVE_SECONDS = 60, RETRY_SECONDS = 2 };

static void on_closed(uv_handle_t *handle)
{
    struct connection *connection = handle->data;
    if (--connection->handles > 0)
        return;
    if (connection->inlet->protocol->release)
        connection->inlet->protocol->release(connection);
    connection_drop_intake(connection);
    LIST_REMOVE(connection, link);
    service_leave(connection->inlet->service);
    buffer_free(&connection->pending);
    free(connection->state);
    free(connection);
}

static void on_space(uv_handle_t *handle, size_t wanted, uv_buf_t *space)
{
    (void)wanted;
    struct connection *connection = handle->data;
    char *room = (char *)buffer_reserve(&connection->pending, READ_SIZE);
    *space = uv_buf_init(room, room ? READ_SIZE : 0);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *space);
static void on_silence(uv_timer_t *timer);

static void feed(struct connection *connection)
{
    struct bytes rest = buffer_bytes(&connection->pending);
    for (size_t used = 1;
         used > 0 && rest.size > 0 && !connection->busy && !connection->finished;) {
        used = connection->inlet->protocol->take(connection, rest);
        rest = bytes_from(rest, used);
    }
    connection->pending.size = connection->finished ? 0 : rest.size;
    if (connection->pending.size > 0)
        memmove(connection->pending.data, rest.data, rest.size);
}

/* In seconds. A job that has begun may have to wait for the next reel. */
static uint64_t patience(const struct connection *connection)
{
    const struct config *config = connection->inlet->service->config;
    if (connection->inlet->protocol->silent)
        return connection->inlet->input->silence;
    if (connection->crowded)
        return SERVICE_CROWDED_SECONDS;
    return connection->intake
               ? config->stream_timeout
               : size_min(config->stream_timeout, limit_value(&config->limits, LIMIT_IDLE_TIME));
}

/* Does whatever is due, after anything has happened. */
static void pump(struct connection *connection)
{
    const struct inlet *inlet = connection->inlet;
    uv_stream_t *stream = (uv_stream_t *)&connection->tcp;
    if (connection->closing)
        return;
    feed(connection);
    if (!connection->busy && connection->ending != connection->told) {
        bool due = !connection->finished && (!connection->told || connection->lingers);
        connection->told = connection->ending;
        connection->lingers = false;
        if (due)
            inlet->protocol->end(connection, buffer_bytes(&connection->pending),
                                 connection->ending);
        if (connection->lingers)
            uv_shutdown(&connection->shutting, stream, NULL);
        connection->told = connection->ends_again ? ENDING_NONE : connection->told;
        connection->pending.size = 0;
    }
    if (connection->busy || connection->ending)
        uv_read_stop(stream);
    else
        uv_read_start(stream, on_space, on_read);

    if (connection->busy) {
        uv_timer_stop(&connection->timer);
    } else if (connection->ending && !connection->lingers) {
        connection->closing = true;
        uv_close((uv_handle_t *)stream, on_closed);
        uv_close((uv_handle_t *)&connection->timer, on_closed);
    } else if (!connection->crowded || !uv_is_active((uv_handle_t *)&connection->timer)) {
        uv_timer_start(&connection->timer, on_silence, patience(connection) * 1000, 0);
    }
}

void connection_end(struct connection *connection, enum ending ending)
{
    /* An orderly end that is still waiting its turn stands. */
    if (!connection->ending || connection->told)
        connection->ending = ending;
    pump(connection);
}

static void on_silence(uv_timer_t *timer)
{
    struct connection *connection = timer->data;
    if (!connection->inlet->protocol->silent) {
        connection_end(connection, ENDING_GIVEN_UP);
        return;
    }
    connection->inlet->protocol->silent(connection);
    pump(connection);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *space)
{
    (void)space;
    struct connection *connection = stream->data;
    if (size < 0)
        connection->ending = size == UV_EOF ? ENDING_CLOSED : ENDING_BROKEN;
    else
        connection->pending.size += (size_t)size;
    pump(connection);
}

static struct connection *create(struct inlet *inlet)
{
    struct connection *connection = calloc(1, sizeof *connection);
    void *state = calloc(1, inlet->protocol->state_size);
    if (!connection || !state) {
        free(connection);
        free(state);
        return NULL;
    }
    *connection = (struct connection){.inlet = inlet, .state = state, .handles = 2};
    uv_tcp_init(inlet->poll.loop, &connection->tcp);
    uv_timer_init(inlet->poll.loop, &connection->timer);
    connection->tcp.data = connection->timer.data = connection->work.data = connection;
    LIST_INSERT_HEAD(&inlet->connections, connection, link);
    connection->crowded = !service_enter(inlet->service) && inlet->input->kind != INPUT_HERCULES;
    return connection;
}

/* Whether closing the socket resets it, even if that comes of a crash. */
static void set_abrupt(struct connection *connection, bool abrupt)
{
    uv_os_fd_t fd;
    if (uv_fileno((uv_handle_t *)&connection->tcp, &fd) == 0)
        setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){abrupt, 0}, sizeof(struct linger));
}

static void turn_away(struct connection *connection)
{
    connection->finished = true;
    connection_end(connection, ENDING_BROKEN);
}

void connection_accept(struct inlet *inlet)
{
    struct connection *connection = create(inlet);
    if (!connection)
        return;
    struct address peer = {0};
    if (uv_accept((uv_stream_t *)&inlet->listener, (uv_stream_t *)&connection->tcp) != 0 ||
        uv_tcp_getpeername(&connection->tcp, &peer.any, &(int){sizeof peer}) != 0) {
        turn_away(connection);
    } else if (!address_is_allowed(&peer, &inlet->service->config->allowed)) {
        char text[ADDRESS_TEXT_SIZE];
        log_line("%s is turned away; to admit it, add it to 'allow'", address_text(&peer, text));
        turn_away(connection);
    } else {
        /* An orderly close is a raw port's only word for success. */
        set_abrupt(connection, inlet->input->kind == INPUT_RAW);
        uv_tcp_nodelay(&connection->tcp, 1);
        if (connection->crowded) {
            connection->error = service_crowded(inlet->service);
            inlet->protocol->committed(connection, false);
            connection_finish(connection);
        }
        pump(connection);
    }
}

static void on_connected(uv_connect_t *request, int status)
{
    struct connection *connection = request->handle->data;
    if (connection->closing)
        return;
    char text[ADDRESS_TEXT_SIZE];
    struct error why = {""};
    if (status != 0)
        error_format(&why, 0, "cannot reach %s: %s; trying on",
                     address_text(&connection->inlet->input->address, text), uv_strerror(status));
    inlet_report(connection->inlet, why.message);
    if (status != 0) {
        turn_away(connection);
        return;
    }
    uv_tcp_keepalive(&connection->tcp, 1, KEEPALIVE_SECONDS);
    pump(connection);
}

void connection_dial(struct inlet *inlet)
{
    struct connection *connection = create(inlet);
    if (!connection)
        return;
    connection->dialling.handle = (uv_stream_t *)&connection->tcp;
    int status = uv_tcp_connect(&connection->dialling, &connection->tcp, &inlet->input->address.any,
                                on_connected);
    if (status != 0)
        on_connected(&connection->dialling, status);
}

static void on_written(uv_write_t *request, int status)
{
    (void)status;
    free(request);
}

void connection_send(struct connection *connection, struct bytes data)
{
    uv_write_t *request = data.size > 0 ? malloc(sizeof *request + data.size) : NULL;
    if (!request)
        return;
    uv_buf_t copy = uv_buf_init(memcpy(request + 1, data.data, data.size), (unsigned)data.size);
    if (uv_write(request, (uv_stream_t *)&connection->tcp, &copy, 1, on_written) != 0)
        free(request);
}

void connection_finish(struct connection *connection)
{
    if (connection->finished)
        return;
    set_abrupt(connection, false);
    uv_shutdown(&connection->shutting, (uv_stream_t *)&connection->tcp, NULL);
    connection->finished = true;
}

void connection_reset(struct connection *connection)
{
    set_abrupt(connection, true);
    connection->finished = true;
    connection->ending = ENDING_BROKEN;
}

static void on_thread(uv_work_t *work)
{
    struct connection *connection = work->data;
    connection->run(connection);
}

static void on_worked(uv_work_t *work, int status)
{
    (void)status;
    struct connection *connection = work->data;
    connection->busy = false;
    connection->done(connection);
    pump(connection);
}

void connection_work(struct connection *connection, void (*run)(struct connection *connection),
                     void (*done)(struct connection *connection))
{
    connection->run = run;
    connection->done = done;
    connection->busy = true;
    uv_queue_work(connection->tcp.loop, &connection->work, on_thread, on_worked);
}

bool connection_open_intake(struct connection *connection)
{
    connection_drop_intake(connection);
    connection->intake = malloc(sizeof *connection->intake);
    if (!connection->intake)
        return fail_memory(&connection->error);
    intake_init(connection->intake, connection->inlet->service);
    intake_set_all(connection->intake, connection->inlet->input->options);
    return true;
}

void connection_drop_intake(struct connection *connection)
{
    if (connection->intake)
        intake_end(connection->intake);
    free(connection->intake);
    connection->intake = NULL;
}

bool connection_store(struct connection *connection, struct bytes data)
{
    struct intake *intake = connection->intake;
    return (intake->volumes > 0 || (intake_check(intake, &connection->error) &&
                                    intake_begin_volume(intake, &connection->error))) &&
           intake_write(intake, data, &connection->error);
}

/* A job whose sender cannot send it again is kept until the disk takes it. */
static void commit(struct connection *connection)
{
    struct intake *intake = connection->intake;
    struct spool *spool = intake->service->spool;
    for (bool first = true;
         !intake_commit(intake, &connection->error) && intake->unlimited && !spool->stopping;
         first = false) {
        if (first)
            log_line("a job cannot be queued yet, and will be tried again: %s",
                     connection->error.message);
        spool_pause(spool, RETRY_SECONDS);
    }
}

static void on_committed(struct connection *connection)
{
    connection->inlet->protocol->committed(connection, connection->intake->queued_as != 0);
    connection_drop_intake(connection);
}

/* A sender that cannot be told of a faulty description must not lose its job by it: the job is
 * queued, and fails there with the reason. */
void connection_commit(struct connection *connection)
{
    struct intake *intake = connection->intake;
    if (!intake_check(intake, &connection->error)) {
        on_committed(connection);
        return;
    }
    intake_describe(intake, &connection->error);
    connection_work(connection, commit, on_committed);
}
