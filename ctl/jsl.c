/* spoolctl jsl check and jsl show */
#include <inttypes.h>

#include "base/text.h"
#include "local.h"
#include "view.h"

static json_t *libraries_json(const struct compilation *compilation)
{
    json_t *libraries = json_array();
    for (const struct library *library = compilation->libraries; library; library = library->next) {
        json_t *jobs = json_array();
        for (const struct jde *job = library->jobs; job; job = job->next)
            json_push(&jobs, json_string(job->name));
        json_push(&libraries, json_pack("{ss so}", "name", library->name, "jobs", jobs));
    }
    return libraries;
}

static void show_summary(const char *path, const struct compilation *compilation)
{
    size_t errors = compilation->diagnostics.errors;
    if (errors > 0)
        view_line(stdout, "%s has %zu error%s.", path, errors, text_plural(errors));
    for (const struct library *it = compilation->libraries; it && errors == 0; it = it->next) {
        struct buffer jobs = {0};
        for (const struct jde *job = it->jobs; job; job = job->next)
            buffer_printf(&jobs, "%s%s", jobs.size ? ", " : "", job->name);
        view_line(stdout, "Library %s is good; its jobs: %s.", it->name,
                  jobs.size ? buffer_string(&jobs) : "none but the system level");
        buffer_free(&jobs);
    }
}

static enum exit_status report_compilation(const struct invocation *invocation, struct shelf *shelf)
{
    struct error error;
    const struct compilation *compilation = shelf_own(shelf, &error);
    if (!compilation)
        return complain(EXIT_REFUSED, "%s", error.message);
    enum exit_status status = compilation->diagnostics.errors ? EXIT_ERRORS : EXIT_DONE;
    json_t *answer = json_pack("{so so}", "libraries", libraries_json(compilation), "findings",
                               diagnostics_json(&compilation->diagnostics, compilation->source));
    if (invocation->json) {
        status = view_json(answer, status);
    } else {
        view_diagnostics(stdout, invocation->jsl_path, json_object_get(answer, "findings"));
        show_summary(invocation->jsl_path, compilation);
    }
    json_decref(answer);
    return status;
}

static enum exit_status check(struct invocation *invocation)
{
    const char *path = invocation->operands[0];
    json_object_set_new(invocation->options, "jdl", json_string_nocheck(path));
    if (!command_load_jsl(invocation))
        return EXIT_REFUSED;
    if (!invocation->jsl_path[0])
        return complain(EXIT_REFUSED, "there is no file %s", path);
    struct shelf shelf;
    enum exit_status status = local_open_shelf(invocation, &shelf)
                                  ? report_compilation(invocation, &shelf)
                                  : EXIT_REFUSED;
    shelf_close(&shelf);
    return status;
}

/* The options that stand in for a parameter, and what each replaces. */
static void add_submission(const struct invocation *invocation, json_t *parameters)
{
    static const char *const replaces[][3] = {
        {"copies", "OUTPUT", "COPIES"}, {"codepage", "VOLUME", "CODE"},
        {"lrecl", "RECORD", "LENGTH"},  {"recfm", "RECORD", "STRUCTURE"},
        {"pcc", "LINE", "PCCTYPE"},
    };
    size_t index;
    json_t *row;
    json_array_foreach (parameters, index, row) {
        for (size_t i = 0; i < COUNT_OF(replaces); i++) {
            json_t *value = json_object_get(invocation->options, replaces[i][0]);
            if (!value || strcmp(json_text_at(row, "command"), replaces[i][1]) != 0 ||
                strcmp(json_text_at(row, "name"), replaces[i][2]) != 0)
                continue;
            json_object_set(row, "value", value);
            json_object_set_new(row, "from", json_string("submission"));
            json_object_set_new(row, "line", json_null());
        }
    }
}

static enum exit_status show_job(struct invocation *invocation, struct local *local)
{
    static const struct column columns[] = {
        {"COMMAND", "command"}, {"PARAMETER", "name"}, {"VALUE", "value"},
        {"FROM", "from"},       {">LINE", "line"},     {0},
    };
    json_t *job = jde_json(local->description.jde);
    add_submission(invocation, json_object_get(job, "parameters"));
    enum exit_status status = invocation->json ? view_json(job, EXIT_DONE) : EXIT_DONE;
    if (!invocation->json) {
        view_line(stdout, "Job %s of library %s", json_text_at(job, "job"),
                  json_text_at(job, "library"));
        putchar('\n');
        view_table(stdout, columns, json_object_get(job, "parameters"));
        size_t index;
        json_t *item;
        json_array_foreach (json_object_get(job, "definitions"), index, item) {
            (void)fputs(index ? "" : "\n", stdout);
            view_line(stdout, "line %" PRId64 ": %s", json_number_at(item, "line"),
                      json_text_at(item, "text"));
        }
    }
    json_decref(job);
    return status;
}

static enum exit_status show(struct invocation *invocation)
{
    static const char *const keys[] = {"jdl", "jde"};
    for (size_t i = 0; i < size_min(invocation->operand_count, COUNT_OF(keys)); i++)
        json_object_set_new(invocation->options, keys[i],
                            json_string_nocheck(invocation->operands[i]));
    if (!json_text_at(invocation->options, "jdl")[0])
        return complain(EXIT_REFUSED, "jsl show needs a FILE or a library's NAME");
    struct ticket ticket;
    struct error error;
    if (!command_load_jsl(invocation))
        return EXIT_REFUSED;
    return ticket_parse(&ticket, invocation->options, &error)
               ? local_describe(invocation, &ticket, show_job)
               : complain(EXIT_REFUSED, "%s", error.message);
}

const struct command command_jsl_check = {
    .name = "jsl check",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Compile JSL, and show every error and warning",
    .detail = "\n"
              "Example:\n"
              "  spoolctl jsl check room.jsl\n",
    .flags = (const struct flag[]){LOCAL_JSL_FLAG, {0}},
    .takes_limits = true,
    .run = check,
};

const struct command command_jsl_show = {
    .name = "jsl show",
    .operands = "JDL [JDE]",
    .most_operands = 2,
    .summary = "Show one job resolved, and where each value comes from",
    .detail = "JDL is a JSL file or the name of a library.\n"
              "\n"
              "Examples:\n"
              "  spoolctl jsl show room.jsl PAY\n"
              "  spoolctl jsl show DFAULT --jde TWOUP --copies 2\n",
    .flags = (const struct flag[]){LOCAL_JSL_FLAG, {0}},
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT,
    .takes_limits = true,
    .run = show,
};
