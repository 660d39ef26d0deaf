/* tapespoold: reads the command line and the configuration, and does as they say. */
#include <getopt.h>
#include <inttypes.h>
#include <signal.h>

#include "base/text.h"
#include "log.h"
#include "serve.h"
#include "server/libraries.h"
#include "spool/backup.h"

enum { EXIT_DONE, EXIT_TROUBLE, EXIT_USAGE };

static const char usage[] =
    "Usage: tapespoold [--config FILE] [--spool DIR] [--jsl DIR] [--http ADDR:PORT]\n"
    "                  [--stream ADDR:PORT] [--lpd ADDR:PORT] [--check | --backup DIR]\n"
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
    "  --backup DIR      copy the spool, even while a daemon uses it, and exit\n"
    "  --help, --version\n"
    "\n"
    "Example:\n"
    "  tapespoold --spool ./spool &\n"
    "  spoolctl submit --wait reel.tap      # the PDFs are then in ./spool/out\n";

struct request {
    struct config_flags flags;
    bool check;
    const char *backup;
};

/* Returns the exit status if there is no more to do, else -1. */
static int read_flags(int count, char **arguments, struct request *request)
{
    struct config_flags *flags = &request->flags;
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'},
        {"spool", required_argument, NULL, 's'},
        {"http", required_argument, NULL, 'H'},
        {"stream", required_argument, NULL, 'S'},
        {"lpd", required_argument, NULL, 'L'},
        {"check", no_argument, NULL, 'k'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {"jsl", required_argument, NULL, 'j'},
        {"backup", required_argument, NULL, 'b'},
        {0},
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
            request->check = true;
            break;
        case 'b':
            request->backup = optarg;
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

static int carry_out(const struct request *request, struct config *config, struct error *error)
{
    if (!config_load(config, &request->flags, error))
        return EXIT_USAGE;
    if (request->check) {
        error_format(error, 0, "the configuration is good");
        return libraries_check(config, error) ? EXIT_DONE : EXIT_USAGE;
    }
    int64_t jobs;
    if (request->backup ? !backup_take(config->spool, request->backup, &jobs, error)
                        : !serve(config, error))
        return EXIT_TROUBLE;
    if (request->backup)
        error_format(error, 0, "%" PRId64 " job%s copied to %s", jobs, text_plural((uint64_t)jobs),
                     request->backup);
    else
        error_format(error, 0, "stopped");
    return EXIT_DONE;
}

int main(int count, char **arguments)
{
    struct request request = {0};
    int status = read_flags(count, arguments, &request);
    if (status >= 0)
        return status;
    /* A vanished client and a file over its limit are errors of one write, not of the daemon. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    json_object_seed(0);
    /* Its count of allocations takes a lock that every thread shares. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);

    struct config config;
    struct error last_word;
    status = carry_out(&request, &config, &last_word);
    log_line("%s", last_word.message);
    config_free(&config);
    return status;
}
