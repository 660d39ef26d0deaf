/* Decoding without the daemon. */
#pragma once

#include "command.h"
#include "report/decode.h"

/* Decodes the operands behind a progress bar, and complains of a failure. Returns the exit status
 * for the outcome. The result must be freed. */
enum exit_status local_decode(const struct invocation *invocation,
                              const struct description *description, const struct sink *sink,
                              struct decode_result *result);
