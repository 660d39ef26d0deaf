/* spoolctl jobs and printers */
#include "client.h"
#include "view.h"

/* Gets /NAME, with the command's flags as its query, and shows the array of that name. */
static enum exit_status list(const struct invocation *invocation, const struct column *columns)
{
    const struct command *command = invocation->command;
    struct client client;
    struct buffer path = {0};
    json_t *reply = NULL;
    buffer_printf(&path, "/%s", command->name);
    if (client_open(&client, invocation)) {
        client_add_flags(&client, &path, invocation);
        reply = client_get(&client, buffer_string(&path));
    }

    enum exit_status status = reply ? EXIT_DONE : client.failure;
    const json_t *rows = json_object_get(reply, command->name);
    if (reply && invocation->json)
        status = view_json(reply, status);
    else if (reply && json_array_size(rows) == 0)
        printf("No %s.\n", command->name);
    else if (reply)
        view_table(stdout, columns, rows);
    if (!invocation->json && json_text_at(reply, "next")[0])
        view_line(stdout, "For older ones, add --cursor %s", json_text_at(reply, "next"));
    json_decref(reply);
    buffer_free(&path);
    client_close(&client);
    return status;
}

static enum exit_status list_jobs(struct invocation *invocation)
{
    static const struct column columns[] = {
        {">ID", "id"},
        {"STATE", "state"},
        {"PRINTER", "printer"},
        {">REPORTS", "report_count"},
        {">PAGES", "pages"},
        {">ERRORS", "errors"},
        {"SUBMITTED", "created"},
        {"NAME", "name"},
        {0},
    };
    return list(invocation, columns);
}

static enum exit_status list_printers(struct invocation *invocation)
{
    static const struct column columns[] = {
        {"NAME", "name"},        {"DEFAULT", "default"},
        {"FORMAT", "format"},    {"PAUSED", "paused"},
        {">WAITING", "waiting"}, {"URI", "uri"},
        {"TROUBLE", "reason"},   {0},
    };
    return list(invocation, columns);
}

const struct command command_jobs = {
    .name = "jobs",
    .operands = "",
    .summary = "List jobs, newest first",
    .detail = "\n"
              "Example:\n"
              "  spoolctl jobs --state held\n",
    .flags =
        (const struct flag[]){
            {"state", "STATE", "only jobs in this state"},
            {"printer", "NAME", "only jobs for this printer"},
            {"search", "TEXT", "only jobs with this in their names, or with this id"},
            {"limit", "N", "at most this many (100)"},
            {"cursor", "CURSOR", "go on from an earlier list"},
            {0},
        },
    .remote = true,
    .run = list_jobs,
};

const struct command command_printers = {
    .name = "printers",
    .operands = "",
    .summary = "List printers, and what keeps any from printing",
    .detail = "\n"
              "Example:\n"
              "  spoolctl printers\n",
    .remote = true,
    .run = list_printers,
};
