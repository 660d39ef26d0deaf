#include "local.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "progress.h"
#include "view.h"

const char *local_scratch(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && directory[0] ? directory : "/tmp";
}

/* Other files that lie beside the JSL need not concern the user, but the font table does. */
static void warn(void *context, const char *message)
{
    if (context || strncmp(message, "fonts.tab", strlen("fonts.tab")) == 0)
        complain(EXIT_DONE, "left out: %s", message);
}

bool local_open_shelf(struct invocation *invocation, struct shelf *shelf)
{
    const char *path = invocation->jsl_path;
    char beside[PATH_MAX];
    text_format(beside, sizeof beside, "%.*s.", (int)(text_basename(path) - path), path);
    bool uses_jsl = path[0] || json_object_get(invocation->options, "jdl") ||
                    json_object_get(invocation->options, "jde");
    const char *named = command_flag(invocation, "jsl-dir");
    const char *directories[] = {uses_jsl ? TAPESPOOL_LIBRARIES : NULL, path[0] ? beside : NULL,
                                 named};

    struct error error = {"out of memory"};
    json_t *contents = shelf_shipped();
    *shelf = (struct shelf){0};
    for (size_t i = 0; i < COUNT_OF(directories) && contents; i++) {
        bool required = i + 1 == COUNT_OF(directories);
        if (!directories[i] || (!required && access(directories[i], R_OK) != 0))
            continue;
        json_t *more = shelf_read_directory(contents, NULL, directories[i], warn,
                                            required ? shelf : NULL, &error);
        json_decref(contents);
        contents = more;
    }
    if (contents &&
        shelf_open(shelf, contents, path[0] ? buffer_string(&invocation->jsl) : NULL, &error)) {
        shelf->limits = &invocation->limits;
        return true;
    }
    complain(EXIT_REFUSED, "%s", error.message);
    return false;
}

enum exit_status local_describe(struct invocation *invocation, const struct ticket *ticket,
                                local_action *action)
{
    struct local local;
    struct error error;
    enum exit_status status = EXIT_REFUSED;
    bool open = local_open_shelf(invocation, &local.shelf);
    if (open && ticket_describe(ticket, &local.shelf, &local.description, &error)) {
        status = action(invocation, &local);
    } else if (open) {
        const json_t *faults = local.shelf.faults;
        view_diagnostics(stderr, invocation->jsl_path[0] ? invocation->jsl_path : ticket->jdl,
                         faults);
        complain(status, "%s", faults ? "the JSL has errors, so it is refused" : error.message);
    }
    shelf_close(&local.shelf);
    return status;
}

enum exit_status local_run(struct invocation *invocation, local_action *action)
{
    struct ticket ticket;
    return command_ticket(invocation, &ticket) ? local_describe(invocation, &ticket, action)
                                               : EXIT_REFUSED;
}

enum exit_status local_decode(const struct invocation *invocation, struct local *local,
                              const struct sink *sink, struct decode_result *result)
{
    struct progress progress = progress_start("Reading", command_input_size(invocation));
    struct decode_request request = {
        .paths = (const char *const *)invocation->operands,
        .path_count = invocation->operand_count,
        .description = &local->description,
        .shelf = &local->shelf,
        .scratch = local_scratch(),
        .sink = sink,
        .limits = &invocation->limits,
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
