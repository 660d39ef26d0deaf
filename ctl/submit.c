/* spoolctl submit */
#include <inttypes.h>
#include <unistd.h>

#include "base/text.h"
#include "job.h"
#include "progress.h"
#include "view.h"

static size_t read_stdin(char *out, size_t size, size_t count, void *context)
{
    (void)context;
    ssize_t got = read(STDIN_FILENO, out, size * count);
    return got < 0 ? CURL_READFUNC_ABORT : (size_t)got;
}

static bool add_volume(curl_mime *form, const char *path, size_t number)
{
    curl_mimepart *part = curl_mime_addpart(form);
    CURLcode code = strcmp(path, "-") == 0
                        ? curl_mime_data_cb(part, -1, read_stdin, NULL, NULL, NULL)
                        : curl_mime_filedata(part, path);
    /* Distinct names keep an empty volume apart from the next. */
    char filename[32];
    text_format(filename, sizeof filename, "volume-%zu", number);
    return code == CURLE_OK && curl_mime_name(part, "tape") == CURLE_OK &&
           curl_mime_filename(part, filename) == CURLE_OK;
}

static int show_progress(void *context, curl_off_t download_total, curl_off_t downloaded,
                         curl_off_t upload_total, curl_off_t uploaded)
{
    (void)download_total;
    (void)downloaded;
    if (upload_total > 0 && uploaded == upload_total)
        progress_end(context);
    else
        progress_update(context, (uint64_t)uploaded);
    return 0;
}

static json_t *upload(struct invocation *invocation, struct client *client)
{
    struct buffer path = {0};
    const char *key;
    json_t *value;
    buffer_text(&path, "/jobs");
    json_object_foreach (invocation->options, key, value)
        client_add_query(client, &path, key, json_string_value(value));

    curl_mime *form = curl_mime_init(client->curl);
    bool ok = form && !path.failed;
    if (ok && invocation->jsl.size > 0) {
        curl_mimepart *part = curl_mime_addpart(form);
        ok =
            curl_mime_name(part, "jsl") == CURLE_OK &&
            curl_mime_data(part, buffer_string(&invocation->jsl), invocation->jsl.size) == CURLE_OK;
    }
    for (size_t i = 0; ok && i < invocation->operand_count; i++)
        ok = add_volume(form, invocation->operands[i], i + 1);
    if (!ok)
        complain(EXIT_REFUSED, "cannot read the volumes");

    struct progress progress = progress_start("Sending", command_input_size(invocation));
    curl_easy_setopt(client->curl, CURLOPT_XFERINFOFUNCTION, show_progress);
    curl_easy_setopt(client->curl, CURLOPT_XFERINFODATA, &progress);
    curl_easy_setopt(client->curl, CURLOPT_NOPROGRESS, 0L);
    json_t *reply = ok ? client_post(client, buffer_string(&path), form) : NULL;
    curl_easy_setopt(client->curl, CURLOPT_NOPROGRESS, 1L);
    progress_end(&progress);
    curl_mime_free(form);
    buffer_free(&path);
    return reply;
}

static enum exit_status submit(struct invocation *invocation)
{
    struct ticket ticket;
    int64_t timeout;
    if (!command_number(invocation, "timeout", 0, INT32_MAX, &timeout) ||
        !command_ticket(invocation, &ticket))
        return EXIT_REFUSED;
    struct client client;
    json_t *reply = client_open(&client, invocation) ? upload(invocation, &client) : NULL;
    int64_t id = json_number_at(reply, "id");
    enum exit_status status = reply ? EXIT_DONE : client.failure;
    if (reply && (command_flag(invocation, "wait") || command_flag(invocation, "timeout")))
        status = job_await(invocation, &client, id);
    else if (reply && invocation->json)
        status = view_json(reply, status);
    else if (reply)
        view_line(stdout, "Job %" PRId64 " is %s.", id, json_text_at(reply, "state"));
    json_decref(reply);
    client_close(&client);
    return status;
}

const struct command command_submit = {
    .name = "submit",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = OPERANDS_ANY,
    .summary = "Send a tape to the daemon as one job",
    .detail = "Once the job's id is shown, it is on the daemon's disk.\n"
              "\n"
              "Examples:\n"
              "  spoolctl submit --wait reel.tap\n"
              "  spoolctl submit vol1.aws vol2.aws --expect-volume PAY001,PAY002 --printer floor2\n"
              "  make-report | spoolctl submit --name 'March ledger' --hold -\n",
    .flags =
        (const struct flag[]){
            {"wait", NULL, "wait until the job is over or held, and show it"},
            {"timeout", "SECONDS", "wait, but for no longer than this"},
            {0},
        },
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT | TICKET_QUEUE,
    .remote = true,
    .run = submit,
};
