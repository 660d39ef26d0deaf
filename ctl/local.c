#include "local.h"

#include "progress.h"

enum exit_status local_decode(const struct invocation *invocation,
                              const struct description *description, const struct sink *sink,
                              struct decode_result *result)
{
    struct progress progress = progress_start("Reading", command_input_size(invocation));
    struct decode_request request = {
        .paths = (const char *const *)invocation->operands,
        .path_count = invocation->operand_count,
        .description = description,
        .sink = sink,
        .progress = progress_update,
        .context = &progress,
    };
    decode(&request, result);
    progress_end(&progress);
    if (result->outcome == OUTCOME_FAILED)
        return complain(EXIT_ERRORS, "%s", result->error.message);
    if (result->outcome == OUTCOME_REFUSED)
        return EXIT_REFUSED;
    return result->outcome == OUTCOME_DAMAGED ? EXIT_ERRORS : EXIT_DONE;
}
