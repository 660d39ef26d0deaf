/* spoolctl hold, release, cancel, reprint, move, priority, pause, resume and expire. A command's
 * name is that of its route, and its flags are the route's query. */
#include <inttypes.h>

#include "base/text.h"
#include "client.h"
#include "view.h"

static void show_reply(const json_t *reply)
{
    if (json_object_get(reply, "name"))
        view_line(stdout, "Printer %s is %s.", json_text_at(reply, "name"),
                  json_is_true(json_object_get(reply, "paused")) ? "paused" : "running");
    else
        view_line(stdout, "Finished jobs deleted: %" PRId64 ".", json_number_at(reply, "deleted"));
}

/* Frees the path. */
static enum exit_status post(struct invocation *invocation, struct client *client,
                             struct buffer *path)
{
    const struct command *command = invocation->command;
    buffer_printf(path, "/%s", command->name);
    client_add_flags(client, path, invocation);
    if (invocation->operand_count > 1)
        client_add_query(client, path, "to", invocation->operands[1]);
    json_t *reply = client_post(client, buffer_string(path), "");
    enum exit_status status = reply ? EXIT_DONE : client->failure;
    if (json_object_get(reply, "id"))
        status = view_receipt(invocation, reply);
    else if (reply && invocation->json)
        status = view_json(reply, status);
    else if (reply)
        show_reply(reply);
    json_decref(reply);
    buffer_free(path);
    return status;
}

static enum exit_status post_to_job(struct invocation *invocation, struct client *client,
                                    int64_t id)
{
    struct buffer path = {0};
    buffer_printf(&path, "/jobs/%" PRId64, id);
    return post(invocation, client, &path);
}

static enum exit_status on_job(struct invocation *invocation)
{
    return client_with_job(invocation, post_to_job);
}

/* On a printer if there is an operand, and otherwise on the whole spool. */
static enum exit_status on_daemon(struct invocation *invocation)
{
    struct client client;
    struct buffer path = {0};
    enum exit_status status = EXIT_REFUSED;
    if (client_open(&client, invocation)) {
        char *name = invocation->operand_count
                         ? curl_easy_escape(client.curl, invocation->operands[0], 0)
                         : NULL;
        if (name)
            buffer_printf(&path, "/printers/%s", name);
        curl_free(name);
        status = post(invocation, &client, &path);
    }
    client_close(&client);
    return status;
}

#define ACTION(word, names, count, remarks, example)                                               \
    .name = (word), .operands = (names), .least_operands = (count), .most_operands = (count),      \
    .remote = true, .detail = remarks "\nExample:\n  spoolctl " word " " example "\n"

const struct command command_hold = {
    ACTION("hold", "ID", 1, "Reports that the printer already has are not sent again on release.\n",
           "12"),
    .summary = "Keep a job from printing",
    .run = on_job,
};

const struct command command_release = {
    ACTION("release", "ID", 1,
           "A job that was held for errors prints as far as it could be read.\n", "12"),
    .summary = "Let a held job print",
    .run = on_job,
};

const struct command command_cancel = {
    ACTION("cancel", "ID", 1, "Its upload, and any reports that were decoded, stay in the spool.\n",
           "12"),
    .summary = "Stop a job; reprint can still print it",
    .run = on_job,
};

const struct command command_reprint = {
    ACTION("reprint", "ID", 1, "", "12 --report 2 --pages 10-14"),
    .summary = "Print a completed or cancelled job again",
    .flags =
        (const struct flag[]){{"report", "N", "only this report"},
                              {"pages", "FIRST-LAST", "only these pages of it, or of report 1"},
                              {0}},
    .run = on_job,
};

const struct command command_move = {
    ACTION("move", "ID PRINTER", 2,
           "Reports that have been delivered are not sent again.\n"
           "To print a finished job elsewhere, move it and then reprint it.\n",
           "12 floor2"),
    .summary = "Send a job to another printer",
    .run = on_job,
};

const struct command command_priority = {
    ACTION("priority", "ID N", 2,
           "From -1000 to 1000; higher goes first. Put -- before a negative one.\n", "12 5"),
    .summary = "Change a job's place in the queue",
    .run = on_job,
};

const struct command command_pause = {
    ACTION("pause", "PRINTER", 1, "It stays paused when the daemon restarts.\n", "floor2"),
    .summary = "Stop a printer after the report in hand",
    .run = on_daemon,
};

const struct command command_resume = {
    ACTION("resume", "PRINTER", 1, "", "floor2"),
    .summary = "Let a paused printer go on",
    .run = on_daemon,
};

const struct command command_expire = {
    ACTION("expire", "", 0,
           "Held and waiting jobs, and printers' directories, are never touched.\n", "--age 30d"),
    .summary = "Delete finished jobs from the spool",
    .flags =
        (const struct flag[]){{"age", "30d", "those that ended this long ago, in s, m, h or d"},
                              {"size", "10G", "the oldest, until the spool is no larger"},
                              {0}},
    .run = on_daemon,
};
