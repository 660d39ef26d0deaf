/* Decoding without the daemon. */
#pragma once

#include "command.h"
#include "report/decode.h"

#define LOCAL_JSL_FLAG                                                                             \
    {                                                                                              \
        "jsl-dir", "DIR", "where libraries and fonts.tab are (beside the JSL file)"                \
    }

struct local {
    struct shelf shelf;
    struct description description;
};

/* The directory for temporary files. */
const char *local_scratch(void);

/* Opens the shelf: the built-in libraries, then those of the system, of the JSL file's directory
 * and of --jsl-dir. Complains if it cannot. It must be closed in any case. */
bool local_open_shelf(struct invocation *invocation, struct shelf *shelf);

typedef enum exit_status local_action(struct invocation *invocation, struct local *local);

/* Runs the action with the description that the ticket names, or complains. */
enum exit_status local_describe(struct invocation *invocation, const struct ticket *ticket,
                                local_action *action);

/* The same, with the ticket of the invocation. */
enum exit_status local_run(struct invocation *invocation, local_action *action);

/* Decodes the operands behind a progress bar, and complains of a failure. Returns the exit status
 * for the outcome. The result must be freed. */
enum exit_status local_decode(const struct invocation *invocation, struct local *local,
                              const struct sink *sink, struct decode_result *result);
