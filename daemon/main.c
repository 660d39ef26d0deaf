/* tapespoold: starts the parts, runs the loop until a signal comes, and stops them in order. */
#include <getopt.h>
#include <signal.h>

#include "input/inputs.h"
#include "log.h"
#include "server/http.h"
#include "spool/worker.h"

enum { EXIT_DONE, EXIT_TROUBLE, EXIT_USAGE };

static const char usage[] =
    "Usage: tapespoold [--config FILE] [--spool DIR] [--jsl DIR] [--http ADDR:PORT]\n"
    "                  [--stream ADDR:PORT] [--lpd ADDR:PORT] [--check]\n"
    "\n"
    "Takes print tapes from the network, verifies and decodes them, and prints their reports.\n"
    "It stays in the foreground, logs to standard error, and stops on SIGTERM or SIGINT.\n"
    "\n"
    "  --config FILE     the configuration (" TAPESPOOL_CONFIG ", if it exists)\n"
    "  --spool DIR       where jobs are kept (/var/lib/tapespool; for a user other than\n"
    "                    root, ~/.local/state/tapespool)\n"
    "  --jsl DIR         JSL libraries (" TAPESPOOL_LIBRARIES ", if it exists); SIGHUP\n"
    "                    reads them again\n"
    "  --http ADDR:PORT  where to listen (127.0.0.1:9700); port 0 takes any free one\n"
    "  --stream ADDR:PORT  the tape stream (127.0.0.1:9701, unless --http is given)\n"
    "  --lpd ADDR:PORT   take jobs from lpr (off)\n"
    "  --check           check the configuration and the libraries, and exit\n"
    "  --help, --version\n"
    "\n"
    "Example:\n"
    "  tapespoold --spool ./spool &\n"
    "  spoolctl submit --wait reel.tap      # the PDFs are then in ./spool/out\n";

struct daemon {
    struct http *http;
    struct inputs inputs;
    struct spool spool;
    struct libraries libraries;
    uv_signal_t signals[3];
};

static void on_signal(uv_signal_t *handle, int number)
{
    struct daemon *daemon = handle->data;
    if (daemon->spool.stopping)
        return;
    if (number == SIGHUP) {
        libraries_reload(&daemon->libraries, handle->loop);
        return;
    }
    log_line("stopping on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
    spool_stop(&daemon->spool);
    http_stop(daemon->http);
    inputs_stop(&daemon->inputs);
}

/* The handles do not keep the loop alive, so they go on absorbing signals until it ends. */
static void catch_signals(struct daemon *daemon, uv_loop_t *loop)
{
    static const int numbers[COUNT_OF(daemon->signals)] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        uv_signal_init(loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, numbers[i]);
        uv_unref((uv_handle_t *)&daemon->signals[i]);
    }
}

static bool serve(struct config *config, struct error *error)
{
    uv_loop_t loop;
    int status = uv_loop_init(&loop);
    if (status != 0)
        return fail(error, "cannot start the event loop: %s", uv_strerror(status));
    struct daemon daemon = {0};
    struct workers workers = {0};
    struct dispatchers dispatchers = {0};
    struct service service = {.config = config,
                              .spool = &daemon.spool,
                              .dispatchers = &dispatchers,
                              .libraries = &daemon.libraries};
    catch_signals(&daemon, &loop);

    bool ok = spool_open(&daemon.spool, config->spool, error) &&
              libraries_open(&daemon.libraries, config->jsl, &daemon.spool, error);
    int listener = ok ? address_listen(&config->http, error) : -1;
    daemon.http = listener >= 0 ? http_start(&loop, &service, listener, error) : NULL;
    ok = daemon.http && inputs_start(&daemon.inputs, &loop, &service, error) &&
         dispatchers_start(&dispatchers, &daemon.spool, config, error) &&
         workers_start(&workers, &daemon.spool, config, error);
    char address[ADDRESS_TEXT_SIZE];
    if (ok) {
        log_line("listening on http://%s with the spool %s", address_text(&config->http, address),
                 config->spool);
    } else if (daemon.http) {
        spool_stop(&daemon.spool);
        http_stop(daemon.http);
        inputs_stop(&daemon.inputs);
    }
    uv_run(&loop, UV_RUN_DEFAULT);

    inputs_free(&daemon.inputs);
    workers_join(&workers);
    dispatchers_join(&dispatchers);
    libraries_close(&daemon.libraries);
    spool_close(&daemon.spool);
    for (size_t i = 0; i < COUNT_OF(daemon.signals); i++)
        uv_close((uv_handle_t *)&daemon.signals[i], NULL);
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
    return ok;
}

/* Returns the exit status if there is no more to do, else -1. */
static int read_flags(int count, char **arguments, struct config_flags *flags, bool *check)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'}, {"spool", required_argument, NULL, 's'},
        {"http", required_argument, NULL, 'H'},   {"stream", required_argument, NULL, 'S'},
        {"lpd", required_argument, NULL, 'L'},    {"check", no_argument, NULL, 'k'},
        {"help", no_argument, NULL, 'h'},         {"version", no_argument, NULL, 'V'},
        {"jsl", required_argument, NULL, 'j'},    {0},
    };
    for (int option; (option = getopt_long(count, arguments, "h", options, NULL)) != -1;) {
        switch (option) {
        case 'c':
            flags->file = optarg;
            break;
        case 's':
            flags->spool = optarg;
            break;
        case 'j':
            flags->jsl = optarg;
            break;
        case 'H':
            flags->http = optarg;
            break;
        case 'k':
            *check = true;
            break;
        case 'h':
        case 'V':
            (void)fputs(option == 'h' ? usage : "tapespoold " TAPESPOOL_VERSION "\n", stdout);
            return EXIT_DONE;
        case 'S':
            flags->stream = optarg;
            break;
        case 'L':
            flags->lpd = optarg;
            break;
        default:
            log_line("'tapespoold --help' lists the options");
            return EXIT_USAGE;
        }
    }
    if (optind == count)
        return -1;
    log_line("'%s' is not an option; 'tapespoold --help' lists them", arguments[optind]);
    return EXIT_USAGE;
}

int main(int count, char **arguments)
{
    struct config_flags flags = {0};
    bool check = false;
    int status = read_flags(count, arguments, &flags, &check);
    if (status >= 0)
        return status;
    /* A vanished client and a file over its limit are errors of one write, not of the daemon. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    json_object_seed(0);

    struct config config;
    struct error error;
    status =
        !config_load(&config, &flags, &error) || (check && !libraries_check(config.jsl, &error))
            ? EXIT_USAGE
        : check || serve(&config, &error) ? EXIT_DONE
                                          : EXIT_TROUBLE;
    log_line("%s", status ? error.message : check ? "the configuration is good" : "stopped");
    config_free(&config);
    return status;
}
