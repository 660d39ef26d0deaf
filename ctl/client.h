/* Requests to the daemon. Each complains of its own failure. */
#pragma once

#include <curl/curl.h>

#include "command.h"

struct client {
    CURL *curl;
    char server[512];
    bool has_token;
    bool is_patient;          /* it does not complain of a daemon that is absent or busy */
    bool was_refused;         /* the last failure was for the request's own fault */
    const char *jsl_path;     /* for the compiler's messages */
    enum exit_status failure; /* for the last request that failed */
};

/* It must be closed even if this fails. */
bool client_open(struct client *client, const struct invocation *invocation);
void client_close(struct client *client);

/* Appends "?key=value" or "&key=value" to a path. */
void client_add_query(struct client *client, struct buffer *path, const char *key,
                      const char *value);

/* The same for each of the command's own flags that has been given a value. */
void client_add_flags(struct client *client, struct buffer *path,
                      const struct invocation *invocation);

/* Paths start after "/api/v1". These return a new reference to the reply, or NULL. */
json_t *client_get(struct client *client, const char *path);
json_t *client_post(struct client *client, const char *path, const char *body);
json_t *client_post_form(struct client *client, const char *path, curl_mime *form);

bool client_download(struct client *client, const char *path, FILE *out);

/* Runs `action` with a client, for a command whose operand is a job's id. */
enum exit_status client_with_job(struct invocation *invocation,
                                 enum exit_status (*action)(struct invocation *invocation,
                                                            struct client *client, int64_t id));

/* GET /jobs/ID */
json_t *client_job(struct client *client, int64_t id);
