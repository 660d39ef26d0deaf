#include "input/inputs.h"

#include <stdlib.h>
#include <unistd.h>

#include "input/folder.h"
#include "log.h"

enum { POLL_MILLISECONDS = 500 };

static const struct {
    const char *name;
    const struct protocol *protocol;
} kinds[INPUT_KINDS] = {
    {"stream", &protocol_stream},     {"lpd", &protocol_lpd}, {"raw", &protocol_stream},
    {"hercules", &protocol_hercules}, {"folder", NULL},
};

const char *input_kind_name(enum input_kind kind)
{
    return kinds[kind].name;
}

static void on_client(uv_stream_t *listener, int status)
{
    if (status == 0)
        connection_accept(listener->data);
}

static void on_poll(uv_timer_t *timer)
{
    struct inlet *inlet = timer->data;
    if (inlet->input->kind == INPUT_FOLDER)
        folder_scan(inlet);
    else if (LIST_EMPTY(&inlet->connections))
        connection_dial(inlet);
}

static bool start_listening(struct inlet *inlet, struct error *error)
{
    const struct input *input = inlet->input;
    struct address address = input->address;
    int fd = address_listen(&address, error);
    if (fd < 0)
        return false;
    int status = uv_tcp_open(&inlet->listener, fd);
    if (status != 0)
        close(fd);
    else
        status = uv_listen((uv_stream_t *)&inlet->listener, SOMAXCONN, on_client);
    char text[ADDRESS_TEXT_SIZE];
    address_text(&address, text);
    if (status == 0)
        log_line("%s%s%s on %s", kinds[input->kind].name, input->name[0] ? " " : "", input->name,
                 text);
    return status == 0 || fail(error, "cannot listen on %s: %s", text, uv_strerror(status));
}

bool inputs_start(struct inputs *inputs, uv_loop_t *loop, struct service *service,
                  struct error *error)
{
    const struct buffer *configured = &service->config->inputs;
    size_t count = BUFFER_COUNT(configured, struct input);
    inputs->list = calloc(count + 1, sizeof *inputs->list);
    if (!inputs->list)
        return fail_memory(error);
    while (inputs->count < count) {
        const struct input *input = BUFFER_ITEMS(configured, const struct input) + inputs->count;
        struct inlet *inlet = &inputs->list[inputs->count++];
        *inlet = (struct inlet){
            .service = service, .input = input, .protocol = kinds[input->kind].protocol};
        uv_tcp_init(loop, &inlet->listener);
        uv_timer_init(loop, &inlet->poll);
        inlet->listener.data = inlet->poll.data = inlet;
        if (input->kind == INPUT_FOLDER || input->kind == INPUT_HERCULES)
            uv_timer_start(&inlet->poll, on_poll, 0, POLL_MILLISECONDS);
        else if (!start_listening(inlet, error))
            return false;
    }
    return true;
}

void inputs_stop(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        struct inlet *inlet = &inputs->list[i];
        uv_close((uv_handle_t *)&inlet->listener, NULL);
        uv_close((uv_handle_t *)&inlet->poll, NULL);
        for (struct connection *it = LIST_FIRST(&inlet->connections); it; it = LIST_NEXT(it, link))
            connection_end(it, ENDING_GIVEN_UP);
    }
}

void inputs_free(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++)
        buffer_free(&inputs->list[i].stuck);
    free(inputs->list);
    *inputs = (struct inputs){0};
}
