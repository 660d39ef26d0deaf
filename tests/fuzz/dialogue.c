#include "dialogue.h"

#include <ftw.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/connection.h"
#include "input/inputs.h"
#include "spool/packing.h"
#include "spool/parts.h"
#include "spool/queue.h"

enum { PACKET_MAX = 16384 };

struct stage {
    char folder[32];
    struct config config;
    struct spool spool;
    struct libraries libraries;
    struct dispatchers dispatchers;
    struct service service;
    struct inputs inputs;
    uv_loop_t loop;
    struct address address;
};

static struct stage stage = {.folder = "/dev/shm/tapespool-XXXXXX"};

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void clear_away(void)
{
    nftw(stage.folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void set_up(enum input_kind kind)
{
    struct error error;
    struct config_flags flags = {"/dev/null", mkdtemp(stage.folder), .http = "127.0.0.1:0"};
    *(kind == INPUT_LPD ? &flags.lpd : &flags.stream) = "127.0.0.1:0";
    stage.service = (struct service){&stage.config, &stage.spool, &stage.dispatchers,
                                     &stage.libraries, .connection_limit = 8};
    REQUIRE(flags.spool && atexit(clear_away) == 0 && signal(SIGPIPE, SIG_IGN) != SIG_ERR);
    REQUIRE(config_load(&stage.config, &flags, &error) &&
            limit_set(&stage.config.limits, "upload_size", "8K", &error) &&
            limit_set(&stage.config.limits, "free_disk", "1", &error) &&
            spool_open(&stage.spool, flags.spool, stage.config.inline_limit, &error) &&
            libraries_open(&stage.libraries, &stage.config, &stage.spool, &error) &&
            uv_loop_init(&stage.loop) == 0 &&
            inputs_start(&stage.inputs, &stage.loop, &stage.service, &error));
    uv_tcp_getsockname(&stage.inputs.list->listener, &stage.address.any,
                       &(int){sizeof stage.address});
    /* The log would bury libFuzzer's own lines, which keep the stream that it started with. */
    stderr = fopen("/dev/null", "we");
}

/* Over loopback, what has been sent has arrived. */
static void let_it_answer(int fd)
{
    for (int quiet = 0; quiet < 3; quiet++) {
        bool busy = false;
        for (const struct connection *it = LIST_FIRST(&stage.inputs.list->connections); it;
             it = LIST_NEXT(it, link))
            busy |= it->busy;
        quiet *= !busy;
        uv_run(&stage.loop, busy ? UV_RUN_ONCE : UV_RUN_NOWAIT);
    }
    for (char answer[4096]; fd >= 0 && recv(fd, answer, sizeof answer, MSG_DONTWAIT) > 0;)
        continue;
}

/* Returns what is left for later connections. */
static struct bytes converse(struct bytes input)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    REQUIRE(connect(fd, &stage.address.any, sizeof stage.address.v4) == 0);
    uint8_t ending = 'P';
    while (input.size > 0 && ending != 'C' && ending != 'R') {
        const uint8_t *escape = memmem(input.data, input.size, DIALOGUE_ESCAPE, 2);
        size_t size = escape ? (size_t)(escape - input.data) : input.size;
        send(fd, input.data, size_min(size, PACKET_MAX), MSG_DONTWAIT);
        let_it_answer(fd);
        ending = bytes_at(input, size + 2);
        input = bytes_from(input, size + 3);
    }
    if (ending != 'R')
        shutdown(fd, SHUT_WR);
    let_it_answer(fd);
    close(fd);
    let_it_answer(-1);
    return input;
}

static void check_and_cancel(struct db *db, void *context)
{
    (void)context;
    sqlite3_stmt *row = db_query(db, "SELECT id, volumes, bytes FROM jobs", "");
    while (db_next(db, row)) {
        int64_t bytes = sqlite3_column_int64(row, 2);
        struct buffer upload = {0};
        parts_get_inline(db, sqlite3_column_int64(row, 0), 1, &upload);
        bool is_inline = upload.size > 0;
        REQUIRE(!is_inline || packing_unpack(&upload, &(struct error){""}));
        bytes -= (int64_t)upload.size;
        buffer_free(&upload);
        for (unsigned volume = 1 + is_inline; volume <= (unsigned)sqlite3_column_int(row, 1);
             volume++) {
            char path[PATH_MAX];
            struct stat status;
            REQUIRE(layout_file(stage.folder, AREA_INCOMING, sqlite3_column_int64(row, 0), volume,
                                path, &(struct error){""}) &&
                    stat(path, &status) == 0);
            bytes -= status.st_size;
        }
        REQUIRE(bytes == 0);
    }
    db_run(db, "UPDATE jobs SET state = 'cancelled'", "");
}

static bool refuse(void *context, int64_t id, unsigned volume, struct error *error)
{
    (void)context;
    (void)id;
    (void)volume;
    return fail(error, "a file is left over");
}

void dialogue_run(struct bytes input, enum input_kind kind)
{
    if (!stage.inputs.list)
        set_up(kind);
    uint64_t accepted = stage.spool.jobs_accepted;
    while (input.size > 0)
        input = converse(input);
    while (!LIST_EMPTY(&stage.inputs.list->connections)) {
        connection_end(LIST_FIRST(&stage.inputs.list->connections), ENDING_GIVEN_UP);
        let_it_answer(-1);
    }
    struct error error;
    REQUIRE(LIST_EMPTY(&stage.service.intakes) && stage.service.connections == 0);
    if (stage.spool.jobs_accepted != accepted)
        REQUIRE(queue_change(&stage.spool, check_and_cancel, NULL, &error) &&
                expiry_apply(&stage.spool, (struct expiry){0, -1}, &(int64_t){0}, &error));
    REQUIRE(layout_list(stage.folder, AREA_INCOMING, refuse, NULL, &error));
}
