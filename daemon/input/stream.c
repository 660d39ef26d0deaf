/* The tape stream, and raw ports, which are the stream without its ticket and its reply. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "input/connection.h"
#include "spool/query.h"

enum { TICKET_MAX = 8192, FRAME_HEADER = 4 };

struct stream {
    bool begun;
    bool framed;
    bool resumed;       /* the sender has sent data under this key before */
    int64_t size;       /* that was announced, or 0 */
    uint64_t remaining; /* of the frame */
};

static void say(struct connection *connection, json_t *line)
{
    char *text = connection->inlet->input->kind == INPUT_STREAM ? json_dumps(line, 0) : NULL;
    struct buffer out = {0};
    if (text)
        buffer_printf(&out, "%s\n", text);
    connection_send(connection, buffer_bytes(&out));
    buffer_free(&out);
    free(text);
    json_decref(line);
}

static void refuse(struct connection *connection)
{
    if (connection->inlet->input->kind == INPUT_RAW) {
        inlet_report(connection->inlet, connection->error.message);
        connection_reset(connection);
    }
    say(connection, json_pack("{so}", "error", json_said(connection->error.message)));
    connection_finish(connection);
    connection_drop_intake(connection);
}

static void committed(struct connection *connection, bool ok)
{
    if (!ok) {
        refuse(connection);
        return;
    }
    if (connection->inlet->input->kind == INPUT_RAW &&
        connection->intake->arrival == ARRIVAL_BROKEN) {
        connection_reset(connection);
        return;
    }
    json_t *receipt = intake_receipt(connection->intake);
    if (connection->intake->arrival == ARRIVAL_BROKEN)
        json_put(&receipt, "error",
                 json_string("the stream fell short, or was silent for too long; what came is held "
                             "as truncated, so send it again"));
    say(connection, receipt);
    connection_finish(connection);
}

static bool read_ticket(struct connection *connection, struct bytes line)
{
    struct stream *stream = connection->state;
    json_error_t fault;
    json_t *ticket = json_loadb((const char *)line.data, line.size, JSON_REJECT_DUPLICATES, &fault);
    if (!ticket)
        return fail(&connection->error, "the ticket is not JSON at column %d: %s", fault.column,
                    fault.text);
    const json_t *size = json_object_get(ticket, "size");
    const json_t *framed = json_object_get(ticket, "ack");
    stream->size = json_integer_value(size);
    stream->framed = json_is_true(framed);
    stream->resumed = json_is_true(json_object_get(ticket, "resume"));
    json_object_del(ticket, "resume");
    bool ok = ((!size || stream->size > 0) && (!framed || json_is_boolean(framed))) ||
              fail(&connection->error,
                   "in the ticket, size must be a number from 1, and ack true or false");
    json_object_del(ticket, "size");
    json_object_del(ticket, "ack");
    intake_set_all(connection->intake, ticket);
    json_decref(ticket);
    return ok;
}

/* Takes over the upload of an earlier connection that had the same key; or, for a sender
 * that starts afresh, discards it. */
static bool resume(struct connection *connection)
{
    const char *key = connection->intake->ticket.key;
    for (struct connection *it = LIST_FIRST(&connection->inlet->connections); key[0] && it;
         it = LIST_NEXT(it, link)) {
        if (it == connection || it->finished || !it->intake ||
            !((struct stream *)it->state)->framed || strcmp(it->intake->ticket.key, key) != 0)
            continue;
        /* It is being queued; a sender that is cut off tries again, and then hears of the job. */
        if (it->busy) {
            connection_finish(connection);
            return true;
        }
        bool resumed = ((struct stream *)connection->state)->resumed;
        if (resumed && !json_equal(it->intake->options, connection->intake->options))
            return fail(&connection->error, "a stream with this key has other options; resume it "
                                            "with the same ticket, or use a new key");
        if (resumed) {
            connection_drop_intake(connection);
            connection->intake = it->intake;
            it->intake = NULL;
        }
        it->finished = true;
        connection_end(it, ENDING_GIVEN_UP);
        break;
    }
    return true;
}

/* A tape may start with a brace too, but then a control byte comes before any line's end. Returns
 * the length with the line feed; 0 if there is no ticket; SIZE_MAX if it is too soon to tell. */
static size_t measure_ticket(struct bytes data)
{
    size_t quote = 1;
    while (bytes_at(data, quote) == ' ')
        quote++;
    if (data.data[0] != '{' ||
        (quote < data.size && data.data[quote] != '"' && data.data[quote] != '}'))
        return 0;
    for (size_t at = 0; at < data.size; at++) {
        if (data.data[at] == '\n' || at == TICKET_MAX)
            return at + 1;
        if (data.data[at] < ' ' && data.data[at] != '\t' && data.data[at] != '\r')
            return 0;
    }
    return SIZE_MAX;
}

static bool begin(struct connection *connection, struct bytes ticket)
{
    struct stream *stream = connection->state;
    stream->begun = true;
    if (!connection_open_intake(connection) ||
        (ticket.size > 0 && !read_ticket(connection, ticket)) ||
        !intake_check(connection->intake, &connection->error) ||
        (ticket.size > 0 && !intake_describe(connection->intake, &connection->error)) ||
        (stream->size && !stream->resumed &&
         !intake_expect(connection->intake, (uint64_t)stream->size, &connection->error)) ||
        (stream->framed && !resume(connection)))
        return false;
    if (!stream->framed || connection->finished)
        return true;
    json_t *job = NULL;
    if (stream->resumed && !query_keyed(connection->inlet->service->spool,
                                        connection->intake->ticket.key, &job, &connection->error))
        return false;
    bool over = job != NULL;
    say(connection, over ? job : json_pack("{sI}", "ack", (json_int_t)connection->intake->bytes));
    if (over)
        connection_finish(connection);
    return true;
}

/* Queues what has come, and says how it fell short. */
static void conclude(struct connection *connection, bool whole)
{
    const struct stream *stream = connection->state;
    struct intake *intake = connection->intake;
    bool excess = stream->size && intake->bytes > (uint64_t)stream->size;
    if (intake->bytes == 0 || excess) {
        error_format(&connection->error, 0, "%s",
                     excess ? "more came than the ticket's size; correct it"
                            : "no data came; send the tape after the ticket");
        refuse(connection);
        return;
    }
    intake->arrival = !whole || intake->bytes < (uint64_t)stream->size ? ARRIVAL_BROKEN
                      : stream->size                                   ? ARRIVAL_WHOLE
                                                                       : ARRIVAL_UNMARKED;
    connection_commit(connection);
}

static size_t take_frame_header(struct connection *connection, struct bytes data)
{
    struct stream *stream = connection->state;
    if (data.size < FRAME_HEADER)
        return 0;
    for (size_t i = 0; i < FRAME_HEADER; i++)
        stream->remaining = stream->remaining << 8 | data.data[i];
    if (stream->remaining == 0)
        conclude(connection, true);
    return FRAME_HEADER;
}

static size_t take(struct connection *connection, struct bytes data)
{
    struct stream *stream = connection->state;
    if (!stream->begun) {
        size_t length = connection->inlet->input->kind == INPUT_RAW ? 0 : measure_ticket(data);
        if (length == SIZE_MAX)
            return 0;
        if (!begin(connection, bytes_slice(data, 0, length)))
            refuse(connection);
        if (length > 0 || connection->finished)
            return length;
    }
    if (stream->framed && stream->remaining == 0)
        return take_frame_header(connection, data);
    if (stream->framed) {
        data = bytes_slice(data, 0, size_min(data.size, stream->remaining));
        stream->remaining -= data.size;
    }
    /* A later acknowledgement covers one that is left out for a sender that does not read. */
    if (!connection_store(connection, data))
        refuse(connection);
    else if (stream->framed && stream->remaining == 0 && connection->tcp.write_queue_size == 0)
        say(connection, json_pack("{sI}", "ack", (json_int_t)connection->intake->bytes));
    return data.size;
}

static void end(struct connection *connection, struct bytes rest, enum ending ending)
{
    const struct stream *stream = connection->state;
    if (!stream->begun) {
        error_format(&connection->error, 0, "%s",
                     rest.size ? "the ticket's line has no end; put a line feed after it"
                               : "no data came");
        if (connection->inlet->input->kind == INPUT_STREAM)
            refuse(connection);
    } else if (stream->framed && connection->intake->ticket.key[0] && ending != ENDING_GIVEN_UP &&
               !connection->inlet->service->spool->stopping) {
        connection->lingers = true;
    } else {
        conclude(connection, ending == ENDING_CLOSED && !stream->framed);
    }
}

const struct protocol protocol_stream = {sizeof(struct stream), take, end, .committed = committed};
