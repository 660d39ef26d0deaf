/* spoolctl stream: a client of the acknowledged tape stream. It keeps what has not been
 * acknowledged, so that even a pipe can be resumed. */
#include <fcntl.h>
#include <inttypes.h>
#include <netdb.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/text.h"
#include "command.h"
#include "progress.h"
#include "view.h"

enum { FRAME_SIZE = 256 * 1024, TRIES_MAX = 30, REPLY_SECONDS = 300 };
enum step { STEP_ON, STEP_BROKEN, STEP_OVER };

struct sender {
    int input;
    FILE *link; /* read through stdio, written through its descriptor */
    uint64_t acknowledged;
    struct buffer frame; /* what follows that */
    json_t *reply;       /* the last */
    struct progress progress;
    struct error error;
    unsigned failures; /* since the last progress */
    bool connected;    /* ever */
};

static bool dial(struct sender *sender, const char *to)
{
    const char *port = strrchr(to, ':');
    bool bracketed = to[0] == '[';
    char host[256];
    text_format(host, sizeof host, "%.*s", port ? (int)(port - to) - 2 * bracketed : 0,
                to + bracketed);
    struct addrinfo *found;
    if (!port ||
        getaddrinfo(host, port + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found) != 0)
        return fail(&sender->error, "cannot find '%s'; give --to HOST:PORT", to);
    for (const struct addrinfo *it = found; it && !sender->link; it = it->ai_next) {
        int fd = socket(it->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (fd >= 0 && connect(fd, it->ai_addr, it->ai_addrlen) == 0) {
            setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){REPLY_SECONDS, 0},
                       sizeof(struct timeval));
            sender->link = fdopen(fd, "r");
        }
        if (!sender->link)
            error_format(&sender->error, errno, "cannot reach the tape stream at %s", to);
        if (!sender->link && fd >= 0)
            close(fd);
    }
    freeaddrinfo(found);
    sender->connected |= sender->link != NULL;
    return sender->link != NULL;
}

/* Sends the bytes, and reads the daemon's answer to them. */
static enum step converse(struct sender *sender, struct bytes head, struct bytes body)
{
    struct bytes parts[] = {head, body};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        int flags = MSG_NOSIGNAL | (i == 0 && body.size > 0 ? MSG_MORE : 0);
        for (ssize_t sent; parts[i].size > 0 && (sent = send(fileno(sender->link), parts[i].data,
                                                             parts[i].size, flags)) > 0;)
            parts[i] = bytes_from(parts[i], (size_t)sent);
    }
    char line[4096];
    json_decref(sender->reply);
    sender->reply = fgets(line, sizeof line, sender->link) ? json_loads(line, 0, NULL) : NULL;
    if (!sender->reply) {
        error_format(&sender->error, 0, "the connection broke after %" PRIu64 " bytes",
                     sender->acknowledged);
        return STEP_BROKEN;
    }
    text_copy(sender->error.message, sizeof sender->error.message,
              json_text_at(sender->reply, "error"));
    if (!json_object_get(sender->reply, "ack"))
        return STEP_OVER;
    uint64_t has = (uint64_t)json_number_at(sender->reply, "ack");
    if (has >= sender->acknowledged && has - sender->acknowledged <= sender->frame.size) {
        size_t used = has - sender->acknowledged;
        sender->frame.size -= used;
        if (used > 0)
            memmove(sender->frame.data, sender->frame.data + used, sender->frame.size);
    } else if (lseek(sender->input, (off_t)has, SEEK_SET) >= 0) {
        sender->frame.size = 0;
    } else {
        error_format(&sender->error, 0,
                     "the daemon has %" PRIu64 " bytes of the %" PRIu64
                     " that were sent, and a pipe cannot be read again; start afresh",
                     has, sender->acknowledged);
        return STEP_OVER;
    }
    sender->acknowledged = has;
    progress_update(&sender->progress, has);
    return STEP_ON;
}

static enum step send_frame(struct sender *sender)
{
    if (sender->frame.size == 0) {
        uint8_t *room = buffer_reserve(&sender->frame, FRAME_SIZE);
        ssize_t got = room ? read(sender->input, room, FRAME_SIZE) : -1;
        if (got < 0) {
            error_format(&sender->error, errno, "cannot read the input");
            return STEP_OVER;
        }
        sender->frame.size = (size_t)got;
    }
    uint32_t length = htonl((uint32_t)sender->frame.size);
    enum step step = converse(sender, (struct bytes){(const uint8_t *)&length, sizeof length},
                              buffer_bytes(&sender->frame));
    sender->failures *= step != STEP_ON;
    return step;
}

/* A resumed ticket gets its further member in place of the closing brace. */
static enum step greet(struct sender *sender, const char *ticket)
{
    struct bytes members = bytes_slice(bytes_of(ticket), 0, strlen(ticket) - 1);
    return converse(sender, members,
                    bytes_of(sender->acknowledged ? ", \"resume\": true}\n" : "}\n"));
}

static void send_all(struct sender *sender, const char *to, const char *ticket)
{
    for (enum step step = STEP_BROKEN; step == STEP_BROKEN && sender->failures < TRIES_MAX;
         sender->failures++) {
        usleep(sender->failures > 1 ? 1000000 : 0);
        step = dial(sender, to)    ? greet(sender, ticket)
               : sender->connected ? STEP_BROKEN
                                   : STEP_OVER;
        while (step == STEP_ON)
            step = send_frame(sender);
        if (sender->link)
            (void)fclose(sender->link);
        sender->link = NULL;
    }
}

static char *write_ticket(json_t *options)
{
    uint64_t nonce[2];
    char key[40];
    if (getrandom(nonce, sizeof nonce, 0) != sizeof nonce)
        return NULL;
    text_format(key, sizeof key, "%016" PRIx64 "%016" PRIx64, nonce[0], nonce[1]);
    if (!json_object_get(options, "idempotency-key"))
        json_object_set_new(options, "idempotency-key", json_string(key));
    json_object_set_new(options, "ack", json_true());
    return json_dumps(options, 0);
}

static enum exit_status stream(struct invocation *invocation)
{
    struct ticket parsed;
    if (!command_ticket(invocation, &parsed))
        return EXIT_REFUSED;
    if (invocation->jsl.size > 0)
        return complain(
            EXIT_REFUSED,
            "the stream carries no JSL; name one of the daemon's libraries, or use submit");
    const char *path = invocation->operands[0];
    const char *to = command_flag(invocation, "to");
    const char *server = getenv("TAPESPOOL_SERVER");
    if (!to && (command_flag(invocation, "server") || (server && server[0])))
        return complain(EXIT_REFUSED, "the tape stream has a port of its own, which the server's "
                                      "URL does not give; add --to HOST:PORT");
    if (command_flag(invocation, "token-file") || command_flag(invocation, "cacert"))
        complain(EXIT_DONE, "warning: the tape stream has no token and no TLS");
    char *ticket = write_ticket(invocation->options);
    struct sender sender = {.input = strcmp(path, "-") == 0 ? STDIN_FILENO
                                                            : open(path, O_RDONLY | O_CLOEXEC),
                            .progress = progress_start("Sending", command_input_size(invocation))};
    if (ticket && sender.input >= 0)
        send_all(&sender, to ? to : "127.0.0.1:9701", ticket);
    else
        error_format(&sender.error, errno, "cannot send %s", path);
    progress_end(&sender.progress);

    int64_t id = sender.error.message[0] ? 0 : json_number_at(sender.reply, "id");
    enum exit_status status = id ? view_receipt(invocation, sender.reply)
                                 : complain(EXIT_REFUSED, "%s", sender.error.message);
    if (sender.input > STDIN_FILENO)
        close(sender.input);
    json_decref(sender.reply);
    buffer_free(&sender.frame);
    free(ticket);
    return status;
}

const struct command command_stream = {
    .name = "stream",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Send a tape as it is read, resuming if the link breaks",
    .detail =
        "Once the job's id is shown, it is on the daemon's disk. Only --to says where it goes.\n"
        "\n"
        "Example:\n"
        "  read-reel | spoolctl stream --name PAY001 -\n",
    .flags = (const struct flag[]){{"to", "HOST:PORT", "the daemon's tape stream (127.0.0.1:9701)"},
                                   {0}},
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT | TICKET_QUEUE,
    .remote = true,
    .run = stream,
};
