/* spoolctl's commands, and what they are run with. */
#pragma once

#include <limits.h>

#include "jsl/ticket.h"

enum exit_status {
    EXIT_NOT_YET = -1, /* there is more to do */
    EXIT_DONE,         /* warnings allowed */
    EXIT_ERRORS,       /* an error finding, or a failed job */
    EXIT_REFUSED,      /* bad usage, or input that is unreadable or refused */
};

struct flag {
    const char *name;
    const char *argument; /* NULL for a switch */
    const char *help;
};

struct invocation {
    const struct command *command;
    char **operands;
    size_t operand_count;
    json_t *flags;     /* the command's own, and --server: strings by name */
    json_t *options;   /* the job's, as a ticket */
    struct buffer jsl; /* the deck, if --jdl names a file */
    char jsl_path[PATH_MAX];
    struct limits limits;
    bool json;
};

#define OPERANDS_ANY SIZE_MAX

struct command {
    const char *name;
    const char *operands;
    size_t least_operands;
    size_t most_operands;
    const char *summary;
    const char *detail;       /* the rest of its help, with examples */
    const struct flag *flags; /* ends with a NULL name; may be NULL */
    unsigned ticket_scopes;   /* the job options that it takes */
    bool takes_style;         /* it has the keys of a printer's style as flags */
    bool takes_limits;        /* it has --limit */
    bool remote;              /* it talks to the daemon */
    enum exit_status (*run)(struct invocation *invocation);
};

extern const struct command command_inspect, command_dump, command_render, command_mktape,
    command_jsl_check, command_jsl_show, command_jsl_suggest, command_submit, command_jobs,
    command_show, command_get, command_wait, command_hold, command_release, command_cancel,
    command_reprint, command_printers, command_stream, command_move, command_priority,
    command_pause, command_resume, command_expire, command_retry, command_watch, command_accounting,
    command_token_add, command_token_list, command_token_remove, command_completion;

/* In the order of the help. It ends with NULL. */
extern const struct command *const commands[];

#define COMMAND_FLAGS_MAX 64

/* Everything that one command accepts. */
struct accepted {
    struct flag flags[COMMAND_FLAGS_MAX];
    size_t count;
    size_t own; /* how many come before the job options */
};

struct accepted command_accepted(const struct command *command);

/* Reads the command's arguments, of which the first is its name. */
enum exit_status command_parse(struct invocation *invocation, int count, char **arguments);

/* A flag's value, "true" for a switch, or NULL. */
const char *command_flag(const struct invocation *invocation, const char *name);

/* Leaves `*value` alone if the flag is not given. Complains if it is out of range. */
bool command_number(const struct invocation *invocation, const char *name, int64_t low,
                    int64_t high, int64_t *value);

/* If --jdl names a file, loads that and takes the option away. Complains if it cannot. */
bool command_load_jsl(struct invocation *invocation);

/* Does that, checks that the operands can be read, and parses the job options, with the first
 * operand as the default name. Complains if it cannot. */
bool command_ticket(struct invocation *invocation, struct ticket *ticket);

/* The operands' total size, or 0 if it is not known. */
uint64_t command_input_size(const struct invocation *invocation);

/* Writes one line to standard error, and returns the status. */
enum exit_status complain(enum exit_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
