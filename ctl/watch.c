/* spoolctl watch: a reader of the daemon's server-sent events. */
#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "client.h"
#include "view.h"

enum { RETRY_SECONDS = 2 };

struct watcher {
    bool json;
    struct buffer pending; /* the start of a line */
    char event[32];
    json_t *printers; /* what was last said of each, by name */
    bool heard;       /* anything, on this connection */
};

static void say(const char *subject, const char *state, const char *name, const char *reason)
{
    struct tm now;
    char clock[16] = "";
    if (localtime_r(&(time_t){time(NULL)}, &now))
        (void)strftime(clock, sizeof clock, "%H:%M:%S", &now);
    view_line(stdout, "%s  %-14s %-*s%s%s%s", clock, subject, name[0] ? 11 : 0, state, name,
              reason[0] ? "; " : "", reason);
}

static void show_printers(struct watcher *watcher, const json_t *printers)
{
    for (size_t i = 0; i < json_array_size(printers); i++) {
        const json_t *printer = json_array_get(printers, i);
        const char *name = json_text_at(printer, "name");
        bool paused = json_is_true(json_object_get(printer, "paused"));
        const char *reason = paused ? "" : json_text_at(printer, "reason");
        const char *state = paused ? "paused" : reason[0] ? "in trouble" : "ready";
        char subject[96];
        text_format(subject, sizeof subject, "printer %s", name);
        if (strcmp(json_text_at(watcher->printers, name), reason[0] ? reason : state) != 0)
            say(subject, state, "", reason);
        json_object_set_new(watcher->printers, name, json_string(reason[0] ? reason : state));
    }
}

static void show_event(struct watcher *watcher, json_t *data)
{
    char subject[32];
    text_format(subject, sizeof subject, "job %" PRId64, json_number_at(data, "id"));
    if (watcher->json) {
        json_t *line = json_pack("{ss sO}", "event", watcher->event, "data", data);
        json_dumpf(line, stdout, JSON_ENSURE_ASCII | JSON_REAL_PRECISION(3));
        (void)putchar('\n');
        json_decref(line);
    } else if (strcmp(watcher->event, "status") == 0) {
        show_printers(watcher, json_object_get(data, "printers"));
    } else if (strcmp(watcher->event, "job") == 0) {
        say(subject, json_text_at(data, "state"), json_text_at(data, "name"),
            json_text_at(data, "reason"));
    } else if (strcmp(watcher->event, "gone") == 0) {
        say(subject, "gone", "", "");
    } else if (strcmp(watcher->event, "overflow") == 0) {
        say("more jobs", "changed", "", "'spoolctl jobs' lists them");
    }
}

static void take_line(struct watcher *watcher, struct bytes line)
{
    struct bytes value = bytes_from(line, bytes_find(line, ':') + 2);
    if (bytes_starts(line, bytes_of("event: ")))
        text_format(watcher->event, sizeof watcher->event, "%.*s", (int)value.size,
                    (const char *)value.data);
    json_t *data = bytes_starts(line, bytes_of("data: "))
                       ? json_loadb((const char *)value.data, value.size, 0, NULL)
                       : NULL;
    if (data)
        show_event(watcher, data);
    json_decref(data);
}

static ssize_t take(void *context, const char *data, size_t size)
{
    struct watcher *watcher = context;
    struct buffer *pending = &watcher->pending;
    watcher->heard = true;
    if (!buffer_append(pending, data, size))
        return 0;
    struct bytes rest = buffer_bytes(pending);
    for (size_t end; (end = bytes_find(rest, '\n')) < rest.size; rest = bytes_from(rest, end + 1))
        take_line(watcher, bytes_slice(rest, 0, end));
    memmove(pending->data, rest.data, rest.size);
    pending->size = rest.size;
    return fflush(stdout) == 0 ? (ssize_t)size : 0;
}

/* Once it has been connected it outlasts the daemon's restarts, though not a refusal. */
static enum exit_status follow(struct watcher *watcher, struct client *client, FILE *events)
{
    curl_easy_setopt(client->curl, CURLOPT_TCP_KEEPALIVE, 1L);
    for (;; sleep(RETRY_SECONDS)) {
        watcher->heard = false;
        watcher->pending.size = 0;
        client_download(client, "/events", events);
        if (ferror(events) || client->was_refused || (!watcher->heard && !client->is_patient))
            return client->failure;
        if (watcher->heard)
            complain(EXIT_DONE, "the daemon has gone; waiting for it");
        client->is_patient = true;
    }
}

static enum exit_status watch(struct invocation *invocation)
{
    struct watcher watcher = {.json = invocation->json, .printers = json_object()};
    struct client client;
    FILE *events = fopencookie(&watcher, "w", (cookie_io_functions_t){.write = take});
    enum exit_status status = EXIT_REFUSED;
    if (client_open(&client, invocation) && events && setvbuf(events, NULL, _IONBF, 0) == 0)
        status = follow(&watcher, &client, events);
    client_close(&client);
    if (events)
        (void)fclose(events);
    buffer_free(&watcher.pending);
    json_decref(watcher.printers);
    return status;
}

const struct command command_watch = {
    .name = "watch",
    .operands = "",
    .summary = "Show jobs and printers as they change, until interrupted",
    .detail = "A job that passes through a state quickly is shown only in the next. With --json, "
              "each line\n"
              "is one of the daemon's events.\n"
              "\n"
              "Example:\n"
              "  spoolctl watch\n",
    .remote = true,
    .run = watch,
};
