/* Requests to the daemon. Each complains of its own failure. */
#pragma once

#include <curl/curl.h>

#include "command.h"

struct client {
    CURL *curl;
    char server[512];
    const char *jsl_path;     /* for the compiler's messages */
    enum exit_status failure; /* for the last request that failed */
};

/* It must be closed even if this fails. */
bool client_open(struct client *client, const struct invocation *invocation);
void client_close(struct client *client);

/* Appends "?key=value" or "&key=value" to a path. */
void client_add_query(struct client *client, struct buffer *path, const char *key,
                      const char *value);

/* Paths start after "/api/v1". These return a new reference to the reply, or NULL. */
json_t *client_get(struct client *client, const char *path);

/* With a NULL form there is no body. */
json_t *client_post(struct client *client, const char *path, curl_mime *form);

bool client_download(struct client *client, const char *path, FILE *out);

/* Runs `action` with a client, for a command whose operand is a job's id. */
enum exit_status client_with_job(struct invocation *invocation,
                                 enum exit_status (*action)(struct invocation *invocation,
                                                            struct client *client, int64_t id));

/* GET /jobs/ID */
json_t *client_job(struct client *client, int64_t id);
