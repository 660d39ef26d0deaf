/* A Hercules sockdev printer: an endless stream of text, in which only separator pages and silence
 * show where a job ends. A page is kept back until it is whole, since it may start the next job. */
#include "base/text.h"
#include "input/banner.h"
#include "input/connection.h"

enum { PAGE_MAX = 64 * 1024 };

struct hercules {
    struct buffer page;
    struct banner_page job; /* the one that opened the job in hand */
    bool past_header;       /* that job has had another kind of page */
    bool saw_end;           /* its last page was a JES2 END page */
};

static bool is_visible(struct bytes text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] > ' ' && text.data[i] != 0xFF)
            return true;
    }
    return false;
}

static void committed(struct connection *connection, bool ok)
{
    struct hercules *hercules = connection->state;
    inlet_report(connection->inlet, ok ? "" : connection->error.message);
    *hercules = (struct hercules){.page = hercules->page};
}

/* JES2 gives a job both a START page and an END page. */
static void end_job(struct connection *connection, bool cut_off)
{
    const struct hercules *hercules = connection->state;
    if (!connection->intake)
        return;
    if (cut_off || (hercules->job.kind == BANNER_START) != hercules->saw_end)
        connection->intake->arrival = ARRIVAL_BROKEN;
    connection_commit(connection);
}

static bool open_job(struct connection *connection, const struct banner_page *separator)
{
    ((struct hercules *)connection->state)->job = *separator;
    if (!connection_open_intake(connection))
        return false;
    connection->intake->unlimited = true;
    const char *const options[][2] = {
        {"container", "text"}, {"pcc", "none"}, {"name", connection->inlet->input->name}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (!json_object_get(connection->intake->options, options[i][0]))
            intake_set(connection->intake, options[i][0], options[i][1]);
    }
    if (separator->name[0])
        intake_set(connection->intake, "name", separator->name);
    return true;
}

static bool starts_job(const struct hercules *hercules, const struct banner_page *separator)
{
    bool header = separator->kind == BANNER_START || separator->kind == BANNER_HEADER;
    return hercules->saw_end ? separator->kind != BANNER_END
                             : header && (hercules->past_header ||
                                          strcmp(separator->name, hercules->job.name) != 0);
}

/* False if the job before had to be ended first, and the page is still in hand. */
static bool store_page(struct connection *connection)
{
    struct hercules *hercules = connection->state;
    struct bytes page = buffer_bytes(&hercules->page);
    struct banner_page separator = banner_read(page);
    bool visible = is_visible(page);
    if (connection->intake && visible && starts_job(hercules, &separator)) {
        end_job(connection, false);
        return false;
    }
    if (!connection->intake) /* VM/370 starts with this byte */
        page = bytes_from(page, bytes_at(page, 0) == 0xFF);
    if ((visible || (connection->intake && !hercules->saw_end)) &&
        !((connection->intake || open_job(connection, &separator)) &&
          connection_store(connection, page))) {
        inlet_report(connection->inlet, connection->error.message);
        if (connection->intake && connection->intake->volumes == 0)
            connection_drop_intake(connection);
        else if (connection->intake)
            connection->intake->arrival = ARRIVAL_BROKEN;
    }
    hercules->past_header |=
        visible && (separator.kind == BANNER_NONE || separator.kind == BANNER_END);
    hercules->saw_end |= separator.kind == BANNER_END;
    hercules->page.size = 0;
    return true;
}

static size_t take(struct connection *connection, struct bytes data)
{
    struct hercules *hercules = connection->state;
    size_t length = size_min(bytes_find(data, '\f') + 1, data.size);
    size_t before = hercules->page.size;
    buffer_append(&hercules->page, data.data, length);
    if ((data.data[length - 1] != '\f' && hercules->page.size < PAGE_MAX) || store_page(connection))
        return length;
    hercules->page.size = before;
    return 0;
}

/* An emulated system may pause in the middle of a job, so one that JES2 has opened goes on. */
static void silent(struct connection *connection)
{
    const struct hercules *hercules = connection->state;
    struct banner_page last = banner_read(buffer_bytes(&hercules->page));
    bool open = last.kind == BANNER_START || (hercules->job.kind == BANNER_START &&
                                              !hercules->saw_end && last.kind != BANNER_END);
    if (!open && store_page(connection))
        end_job(connection, false);
}

static void end(struct connection *connection, struct bytes rest, enum ending ending)
{
    (void)rest;
    bool stored = store_page(connection);
    if (stored)
        end_job(connection,
                ending != ENDING_CLOSED && !((struct hercules *)connection->state)->saw_end);
    connection->ends_again = !stored;
}

static void release(struct connection *connection)
{
    buffer_free(&((struct hercules *)connection->state)->page);
}

const struct protocol protocol_hercules = {
    sizeof(struct hercules), take, end, committed, silent, release};
