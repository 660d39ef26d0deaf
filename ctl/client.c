#include "client.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "tape/textfile.h"
#include "view.h"

#define USUAL_SERVER "http://127.0.0.1:9700"

enum {
    CONNECT_SECONDS = 10,
    FIRST_FAILURE_STATUS = 300,
    UNAUTHORIZED = 401,
    FIRST_SERVER_FAULT = 500
};

struct transfer {
    CURL *curl;
    FILE *out; /* for a reply that is not a failure; NULL to keep it in `body` */
    struct buffer body;
};

static const char *setting(const struct invocation *invocation, const char *flag,
                           const char *variable)
{
    const char *value = flag ? command_flag(invocation, flag) : NULL;
    value = value ? value : getenv(variable);
    return value && value[0] ? value : NULL;
}

/* No flag takes the token itself, since other users can read a command line. */
static bool present_token(struct client *client, const struct invocation *invocation)
{
    const char *path = command_flag(invocation, "token-file");
    const char *given = setting(invocation, NULL, "TAPESPOOL_TOKEN");
    struct buffer text = {0};
    struct error error;
    char token[256] = "";
    bool ok = !path || textfile_read(path, sizeof token * 4, &text, &error);
    if (!ok)
        complain(EXIT_REFUSED, "%s", error.message);
    else if ((path || given) && sscanf(path ? buffer_string(&text) : given, "%255s", token) == 1) {
        curl_easy_setopt(client->curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(client->curl, CURLOPT_XOAUTH2_BEARER, token);
    }
    client->has_token = token[0];
    buffer_free(&text);
    return ok;
}

bool client_open(struct client *client, const struct invocation *invocation)
{
    const char *server = setting(invocation, "server", "TAPESPOOL_SERVER");
    const char *authority = setting(invocation, "cacert", "TAPESPOOL_CACERT");
    server = server ? server : USUAL_SERVER;
    *client = (struct client){
        .curl = curl_easy_init(), .jsl_path = invocation->jsl_path, .failure = EXIT_REFUSED};
    text_format(client->server, sizeof client->server, "%s%.*s",
                strstr(server, "://") ? "" : "http://", (int)bytes_trim(bytes_of(server), '/').size,
                server);
    if (!client->curl) {
        complain(EXIT_REFUSED, "cannot start libcurl");
        return false;
    }
    curl_easy_setopt(client->curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(client->curl, CURLOPT_NOPROXY, "*");
    curl_easy_setopt(client->curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(client->curl, CURLOPT_USERAGENT, "spoolctl/" TAPESPOOL_VERSION);
    if (authority)
        curl_easy_setopt(client->curl, CURLOPT_CAINFO, authority);
    return present_token(client, invocation);
}

void client_close(struct client *client)
{
    curl_easy_cleanup(client->curl);
    curl_global_cleanup();
}

void client_add_query(struct client *client, struct buffer *path, const char *key,
                      const char *value)
{
    char *escaped = curl_easy_escape(client->curl, value, 0);
    buffer_printf(path, "%c%s=%s", strchr(buffer_string(path), '?') ? '&' : '?', key,
                  escaped ? escaped : "");
    path->failed |= !escaped;
    curl_free(escaped);
}

void client_add_flags(struct client *client, struct buffer *path,
                      const struct invocation *invocation)
{
    for (const struct flag *flag = invocation->command->flags; flag && flag->name; flag++) {
        if (flag->argument && command_flag(invocation, flag->name))
            client_add_query(client, path, flag->name, command_flag(invocation, flag->name));
    }
}

static long status_of(CURL *curl)
{
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t receive(char *data, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    if (transfer->out && status_of(transfer->curl) < FIRST_FAILURE_STATUS)
        return fwrite(data, size, count, transfer->out);
    return buffer_append(&transfer->body, data, size * count) ? count : 0;
}

static void explain_failure(struct client *client, CURLcode code, const json_t *problem)
{
    long status = status_of(client->curl);
    const char *detail = json_text_at(problem, "detail");
    client->failure = code == CURLE_WRITE_ERROR ? EXIT_ERRORS : EXIT_REFUSED;
    client->was_refused = status >= FIRST_FAILURE_STATUS && status < FIRST_SERVER_FAULT;
    if (client->is_patient && !client->was_refused)
        return;
    if (code == CURLE_COULDNT_CONNECT)
        complain(EXIT_REFUSED, "nothing answers at %s; start tapespoold, or give --server",
                 client->server);
    else if (code == CURLE_PEER_FAILED_VERIFICATION)
        complain(EXIT_REFUSED,
                 "the certificate of %s is not trusted, or has another name; give --cacert",
                 client->server);
    else if (status == UNAUTHORIZED && !client->has_token)
        complain(EXIT_REFUSED, "%s needs a token; give --token-file, or set TAPESPOOL_TOKEN",
                 client->server);
    else if (code != CURLE_OK && !detail[0])
        complain(EXIT_REFUSED, "%s: %s", client->server, curl_easy_strerror(code));
    else if (json_object_get(problem, "findings"))
        view_diagnostics(stderr, client->jsl_path, json_object_get(problem, "findings"));
    else if (detail[0])
        complain(EXIT_REFUSED, "%s", detail);
    else
        complain(EXIT_REFUSED, "%s answered %ld, and not as tapespoold would; check --server",
                 client->server, status);
}

/* With `out`, true stands for the reply. */
static json_t *perform(struct client *client, const char *path, FILE *out)
{
    struct transfer transfer = {.curl = client->curl, .out = out};
    struct buffer url = {0};
    buffer_printf(&url, "%s/api/v1%s", client->server, path);
    curl_easy_setopt(client->curl, CURLOPT_URL, buffer_string(&url));
    curl_easy_setopt(client->curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(client->curl, CURLOPT_WRITEDATA, &transfer);
    CURLcode code = curl_easy_perform(client->curl);

    json_t *reply = json_loads(buffer_string(&transfer.body), 0, NULL);
    bool ok = code == CURLE_OK && status_of(client->curl) < FIRST_FAILURE_STATUS && (out || reply);
    if (!ok) {
        explain_failure(client, code, reply);
        json_decref(reply);
    }
    buffer_free(&transfer.body);
    buffer_free(&url);
    return !ok ? NULL : out ? json_true() : reply;
}

json_t *client_get(struct client *client, const char *path)
{
    curl_easy_setopt(client->curl, CURLOPT_HTTPGET, 1L);
    return perform(client, path, NULL);
}

json_t *client_post(struct client *client, const char *path, const char *body)
{
    curl_easy_setopt(client->curl, CURLOPT_POSTFIELDS, body);
    return perform(client, path, NULL);
}

json_t *client_post_form(struct client *client, const char *path, curl_mime *form)
{
    curl_easy_setopt(client->curl, CURLOPT_MIMEPOST, form);
    return perform(client, path, NULL);
}

bool client_download(struct client *client, const char *path, FILE *out)
{
    curl_easy_setopt(client->curl, CURLOPT_HTTPGET, 1L);
    return perform(client, path, out) != NULL;
}

enum exit_status client_with_job(struct invocation *invocation,
                                 enum exit_status (*action)(struct invocation *invocation,
                                                            struct client *client, int64_t id))
{
    int64_t id;
    if (!text_number(invocation->operands[0], 1, INT64_MAX, &id))
        return complain(EXIT_REFUSED, "'%s' is no job id; 'spoolctl jobs' lists them",
                        invocation->operands[0]);
    struct client client;
    enum exit_status status =
        client_open(&client, invocation) ? action(invocation, &client, id) : EXIT_REFUSED;
    client_close(&client);
    return status;
}

json_t *client_job(struct client *client, int64_t id)
{
    char path[48];
    text_format(path, sizeof path, "/jobs/%" PRId64, id);
    return client_get(client, path);
}
