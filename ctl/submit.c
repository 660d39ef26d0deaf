/* spoolctl submit and retry */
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

static void add_options(const struct invocation *invocation, struct client *client,
                        struct buffer *path)
{
    const char *key;
    json_t *value;
    json_object_foreach (invocation->options, key, value)
        client_add_query(client, path, key, json_string_value(value));
}

static json_t *upload(struct invocation *invocation, struct client *client)
{
    struct buffer path = {0};
    buffer_text(&path, "/jobs");
    add_options(invocation, client, &path);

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
    json_t *reply = ok ? client_post_form(client, buffer_string(&path), form) : NULL;
    curl_easy_setopt(client->curl, CURLOPT_NOPROGRESS, 1L);
    progress_end(&progress);
    curl_mime_free(form);
    buffer_free(&path);
    return reply;
}

/* Takes the reply, which may be NULL. */
static enum exit_status conclude(struct invocation *invocation, struct client *client,
                                 json_t *reply)
{
    bool waits = command_flag(invocation, "wait") || command_flag(invocation, "timeout");
    enum exit_status status = !reply  ? client->failure
                              : waits ? job_await(invocation, client, json_number_at(reply, "id"))
                                      : view_receipt(invocation, reply);
    json_decref(reply);
    return status;
}

static enum exit_status submit(struct invocation *invocation)
{
    struct ticket ticket;
    if (!command_number(invocation, "timeout", 0, INT32_MAX, &(int64_t){0}) ||
        !command_ticket(invocation, &ticket))
        return EXIT_REFUSED;
    struct client client;
    enum exit_status status = conclude(
        invocation, &client, client_open(&client, invocation) ? upload(invocation, &client) : NULL);
    client_close(&client);
    return status;
}

static enum exit_status retry_job(struct invocation *invocation, struct client *client, int64_t id)
{
    if (!command_number(invocation, "timeout", 0, INT32_MAX, &(int64_t){0}) ||
        !command_load_jsl(invocation))
        return EXIT_REFUSED;
    struct buffer path = {0};
    buffer_printf(&path, "/jobs/%" PRId64 "/retry", id);
    add_options(invocation, client, &path);
    json_t *reply = client_post(client, buffer_string(&path), buffer_string(&invocation->jsl));
    buffer_free(&path);
    return conclude(invocation, client, reply);
}

static enum exit_status retry(struct invocation *invocation)
{
    return client_with_job(invocation, retry_job);
}

static const struct flag flags[] = {
    {"wait", NULL, "wait until the job is over or held, and show it"},
    {"timeout", "SECONDS", "wait, but for no longer than this"},
    {0},
};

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
    .flags = flags,
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT | TICKET_QUEUE,
    .remote = true,
    .run = submit,
};

const struct command command_retry = {
    .name = "retry",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Make a new job of a job's upload, with other options",
    .detail = "Options that are not given stay as they were; an empty value takes one away.\n"
              "\n"
              "Example:\n"
              "  spoolctl retry 12 --codepage 273 --lrecl '' --hold= --wait\n",
    .flags = flags,
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT | TICKET_QUEUE,
    .remote = true,
    .run = retry,
};
