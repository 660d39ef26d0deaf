/* spoolctl accounting */
#include "client.h"
#include "view.h"

static void show_accounts(const json_t *reply)
{
    static const struct column by_job[] = {
        {">JOB", "job"},
        {"DEPARTMENT", "department"},
        {"OWNER", "owner"},
        {"PRINTER", "printer"},
        {">REPORTS", "reports"},
        {">PAGES", "pages"},
        {"PRINTED", "time"},
        {"NAME", "name"},
        {0},
    };
    const char *by = json_text_at(reply, "by");
    const struct column summed[] = {
        {strcmp(by, "printer") == 0 ? "PRINTER" : "DEPARTMENT", by},
        {">JOBS", "jobs"},
        {">REPORTS", "reports"},
        {">PAGES", "pages"},
        {0},
    };
    const json_t *rows = json_object_get(reply, "accounts");
    if (json_array_size(rows) == 0)
        puts("Nothing was printed.");
    view_table(stdout, strcmp(by, "job") == 0 ? by_job : summed, rows);
}

static enum exit_status fetch(const struct invocation *invocation, struct client *client,
                              struct buffer *path)
{
    bool csv = command_flag(invocation, "csv");
    buffer_text(path, csv ? "/accounting.csv" : "/accounting");
    client_add_flags(client, path, invocation);
    if (csv || invocation->json)
        return client_download(client, buffer_string(path), stdout) ? EXIT_DONE : client->failure;
    json_t *reply = client_get(client, buffer_string(path));
    if (!reply)
        return client->failure;
    show_accounts(reply);
    json_decref(reply);
    return EXIT_DONE;
}

static enum exit_status run(struct invocation *invocation)
{
    if (invocation->json && command_flag(invocation, "csv"))
        return complain(EXIT_REFUSED, "give --csv or --json, and not both");
    struct client client;
    struct buffer path = {0};
    enum exit_status status =
        client_open(&client, invocation) ? fetch(invocation, &client, &path) : EXIT_REFUSED;
    buffer_free(&path);
    client_close(&client);
    return status;
}

const struct command command_accounting = {
    .name = "accounting",
    .operands = "",
    .summary = "Add up the pages that have been printed",
    .detail = "\n"
              "Example:\n"
              "  spoolctl accounting --by department --from 1978-01-01 --to 1978-01-31 --csv\n",
    .flags =
        (const struct flag[]){
            {"by", "GROUP", "job, department or printer (job)"},
            {"from", "DAY", "the first day, in UTC"},
            {"to", "DAY", "the last day"},
            {"csv", NULL, "write CSV, for a spreadsheet"},
            {0},
        },
    .remote = true,
    .run = run,
};
