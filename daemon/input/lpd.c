/* The server's side of RFC 1179. A job's data files are its volumes, and the byte that answers its
 * last file is sent only when the job is on disk. */
#include "base/text.h"
#include "input/connection.h"
#include "input/lpd_queue.h"
#include "log.h"

enum { LINE_MAX_SIZE = 1024, CONTROL_MAX = 256 * 1024 };
enum command { START_PRINTING = 1, RECEIVE_JOB, SHORT_STATE, LONG_STATE, REMOVE_JOBS };
enum subcommand { ABORT_JOB = 1, CONTROL_FILE, DATA_FILE };
enum phase { PHASE_COMMAND, PHASE_SUBCOMMAND, PHASE_CONTROL, PHASE_DATA, PHASE_UNCOUNTED };

/* Windows announces some such size for a file whose length it does not know. */
#define UNCOUNTED_FROM INT64_C(100000000000000)

struct lpd {
    enum phase phase;
    char command[LINE_MAX_SIZE]; /* without its line feed */
    uint64_t remaining;
    bool has_control;
    bool has_bytes, is_binary; /* the uncounted file */
    struct buffer control;     /* its text */
    struct buffer files;       /* the names of the data files so far, each between line feeds */
    struct buffer answer;
};

static void acknowledge(struct connection *connection, bool ok)
{
    connection_send(connection, (struct bytes){(const uint8_t *)(ok ? "" : "\1"), 1});
    if (ok)
        return;
    log_line("lpd: a job is refused: %s", connection->error.message);
    connection_finish(connection);
    connection_drop_intake(connection);
}

static void forget_job(struct lpd *lpd)
{
    lpd->has_control = false;
    lpd->control.size = lpd->files.size = 0;
}

static void committed(struct connection *connection, bool ok)
{
    forget_job(connection->state);
    acknowledge(connection, ok);
}

static bool open_job(struct connection *connection)
{
    const struct lpd *lpd = connection->state;
    if (connection->intake)
        return true;
    if (!connection_open_intake(connection))
        return false;
    intake_set(connection->intake, "printer", lpd->command + 1);
    return intake_check(connection->intake, &connection->error);
}

/* A job has one number of copies, so no file may get fewer than it asks for. */
static void set_copies(struct intake *intake, size_t prints, size_t longest_run)
{
    size_t copies = size_min(
        size_max((prints + intake->volumes - 1) / intake->volumes, longest_run), INT16_MAX);
    if (copies < 2)
        return;
    char text[16];
    text_format(text, sizeof text, "%zu", copies);
    intake_set(intake, "copies", text);
    if (prints != copies * intake->volumes)
        log_line("lpd: a job's files ask for different numbers of copies; each gets %zu", copies);
}

/* Sets the job's options. False while a file that it prints is yet to come. */
static bool read_control(struct lpd *lpd, struct intake *intake)
{
    unsigned prints = 0;
    unsigned fortran = 0;
    size_t run = 0; /* of print lines for one file */
    size_t longest_run = 0;
    struct bytes printed = {0};
    bool named = false;
    for (struct bytes rest = buffer_bytes(&lpd->control); rest.size > 0;) {
        struct bytes line = bytes_slice(rest, 0, bytes_find(rest, '\n'));
        rest = bytes_from(rest, line.size + 1);
        uint8_t letter = bytes_at(line, 0);
        line = bytes_trim(bytes_from(line, 1), '\r');
        char operand[200];
        char file[sizeof operand + 2];
        text_format(operand, sizeof operand, "%.*s", (int)line.size,
                    line.size ? (const char *)line.data : "");
        (void)snprintf(file, sizeof file, "\n%s\n", operand);
        if (letter >= 'a' && letter <= 'z') {
            if (!strstr(buffer_string(&lpd->files), file))
                return false;
            run =
                prints++ && line.size == printed.size && bytes_starts(line, printed) ? run + 1 : 1;
            longest_run = size_max(longest_run, run);
            printed = line;
        }
        fortran += letter == 'r';
        operand[strnlen(operand, letter == 'P' ? 31 : 60)] = '\0';
        if (letter == 'P')
            intake_set(intake, "owner", operand);
        if (operand[0] && (letter == 'J' || (letter == 'N' && !named)))
            intake_set(intake, "name", operand);
        named |= operand[0] && (letter == 'J' || letter == 'N');
    }
    /* Where only some files are ASA, each is known by its data. */
    if (prints > 0 && fortran == prints)
        intake_set(intake, "pcc", "ansi");
    if (intake->volumes > 0)
        set_copies(intake, prints, longest_run);
    return intake->volumes > 0;
}

static void file_ended(struct connection *connection)
{
    struct lpd *lpd = connection->state;
    lpd->has_control |= lpd->phase == PHASE_CONTROL;
    lpd->phase = PHASE_SUBCOMMAND;
    if (lpd->has_control && read_control(lpd, connection->intake))
        connection_commit(connection);
    else
        acknowledge(connection, true);
}

static bool begin_file(struct connection *connection, char *line)
{
    struct lpd *lpd = connection->state;
    struct error *error = &connection->error;
    char *name = strchr(line, ' ');
    int64_t size;
    if (name)
        *name++ = '\0';
    if ((line[0] != CONTROL_FILE && line[0] != DATA_FILE) || !name ||
        !text_number(line + 1, 0, INT64_MAX, &size))
        return fail(error, "expected a file's size and name");
    if (!open_job(connection))
        return false;
    lpd->remaining = (uint64_t)size;
    lpd->has_bytes = lpd->is_binary = false;
    if (line[0] == CONTROL_FILE) {
        lpd->phase = PHASE_CONTROL;
        return (size <= CONTROL_MAX && !lpd->has_control) ||
               fail(error, "its control file is too long, or came twice");
    }
    lpd->phase = size == 0 || size >= UNCOUNTED_FROM ? PHASE_UNCOUNTED : PHASE_DATA;
    buffer_printf(&lpd->files, "\n%s\n", name);
    return (connection->intake->volumes < INTAKE_VOLUMES_MAX ||
            fail(error, "it has too many files")) &&
           (lpd->phase == PHASE_UNCOUNTED ||
            intake_expect(connection->intake, lpd->remaining, error)) &&
           intake_begin_volume(connection->intake, error);
}

static void consult_queue(struct connection *connection)
{
    struct lpd *lpd = connection->state;
    (lpd->command[0] == REMOVE_JOBS ? lpd_queue_remove : lpd_queue_show)(
        connection->inlet->service, lpd->command + 1, &lpd->answer);
}

static void send_answer(struct connection *connection)
{
    connection_send(connection, buffer_bytes(&((struct lpd *)connection->state)->answer));
    connection_finish(connection);
}

static void obey(struct connection *connection, char *line)
{
    struct lpd *lpd = connection->state;
    if (lpd->phase == PHASE_SUBCOMMAND && line[0] == ABORT_JOB) {
        connection_drop_intake(connection);
        committed(connection, true);
    } else if (lpd->phase == PHASE_SUBCOMMAND) {
        acknowledge(connection, begin_file(connection, line));
    } else {
        memcpy(lpd->command, line, sizeof lpd->command);
        lpd->phase = PHASE_SUBCOMMAND;
        if (line[0] == RECEIVE_JOB)
            acknowledge(connection, open_job(connection));
        else if (line[0] >= SHORT_STATE && line[0] <= REMOVE_JOBS)
            connection_work(connection, consult_queue, send_answer);
        else
            connection_finish(connection);
    }
}

static size_t take_line(struct connection *connection, struct bytes data)
{
    /* Some senders put a second zero after a file. */
    if (data.data[0] == 0)
        return 1;
    size_t length = bytes_find(data, '\n');
    char line[LINE_MAX_SIZE] = "";
    if (length >= sizeof line)
        acknowledge(connection, fail(&connection->error, "a command is too long"));
    if (length >= sizeof line || length == data.size)
        return 0;
    memcpy(line, data.data, bytes_trim(bytes_slice(data, 0, length), '\r').size);
    obey(connection, line);
    return length + 1;
}

/* A file of length 0 runs to the end of the connection, unless a zero at once shows that it is
 * empty. A last zero is kept back, since it may be the sender's end mark. */
static size_t take_uncounted(struct connection *connection, struct bytes data)
{
    struct lpd *lpd = connection->state;
    if (!lpd->has_bytes && data.size == 1 && data.data[0] == 0) {
        file_ended(connection);
        return 1;
    }
    lpd->has_bytes = true;
    data.size -= data.data[data.size - 1] == 0;
    lpd->is_binary |= bytes_find(data, 0) < data.size;
    if (!connection_store(connection, data))
        acknowledge(connection, false);
    return data.size;
}

static size_t take(struct connection *connection, struct bytes data)
{
    struct lpd *lpd = connection->state;
    if (lpd->phase == PHASE_COMMAND || lpd->phase == PHASE_SUBCOMMAND)
        return take_line(connection, data);
    if (lpd->phase == PHASE_UNCOUNTED)
        return take_uncounted(connection, data);
    if (lpd->remaining == 0) {
        if (data.data[0] == 0)
            file_ended(connection);
        else
            acknowledge(connection,
                        fail(&connection->error, "a file is longer than was announced"));
        return 1;
    }
    data = bytes_slice(data, 0, size_min(data.size, lpd->remaining));
    lpd->remaining -= data.size;
    if (lpd->phase == PHASE_DATA ? !connection_store(connection, data)
                                 : !buffer_append(&lpd->control, data.data, data.size) &&
                                       !fail_memory(&connection->error))
        acknowledge(connection, false);
    return data.size;
}

static void end(struct connection *connection, struct bytes rest, enum ending ending)
{
    struct lpd *lpd = connection->state;
    struct intake *intake = connection->intake;
    if (!intake || intake->bytes == 0)
        return;
    /* These senders wait for no further answer, and so would not send the job again. */
    bool sent_all = lpd->phase == PHASE_DATA ? lpd->remaining == 0
                                             : lpd->phase == PHASE_SUBCOMMAND && lpd->has_control;
    if (lpd->phase != PHASE_UNCOUNTED && (!sent_all || ending != ENDING_CLOSED)) {
        log_line("lpd: a job broke off before it was accepted; its sender still has it");
        return;
    }
    bool whole = read_control(lpd, intake) && ending == ENDING_CLOSED;
    /* A tape image ends in zeros of its own, whereas after text a zero is the end mark. */
    if (rest.size > 0 && lpd->is_binary)
        whole &= connection_store(connection, rest);
    intake->arrival = whole ? ARRIVAL_UNMARKED : ARRIVAL_BROKEN;
    connection_commit(connection);
}

static void release(struct connection *connection)
{
    struct lpd *lpd = connection->state;
    buffer_free(&lpd->control);
    buffer_free(&lpd->files);
    buffer_free(&lpd->answer);
}

const struct protocol protocol_lpd = {sizeof(struct lpd), take, end, committed, .release = release};
