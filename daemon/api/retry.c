#include "api/retry.h"

#include <stdlib.h>

#include "api/jobs.h"
#include "api/submission.h"

struct retry {
    struct intake intake;
    struct buffer jsl;
};

void retry_begin(struct exchange *exchange)
{
    struct retry *retry = exchange->state = calloc(1, sizeof *retry);
    if (!retry) {
        reply_failure(exchange, &(struct error){"out of memory"});
        return;
    }
    intake_init(&retry->intake, exchange->service);
    /* One row is read on the loop, because the intake that it fills in is the loop's. */
    exchange->snapshot = jobs_find_upload(exchange);
}

void retry_receive(struct exchange *exchange, struct bytes data)
{
    submission_gather_jsl(exchange, &((struct retry *)exchange->state)->jsl, data);
}

/* What the request does not say is as it was, but for the key, and for the JSL if it names a
 * library. */
void retry_received(struct exchange *exchange)
{
    struct retry *retry = exchange->state;
    struct intake *intake = &retry->intake;
    const json_t *earlier = exchange->snapshot;
    const char *jdl =
        MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, "jdl");
    json_t *options = json_object_get(earlier, "options");
    bool names_another = jdl && (!jdl[0] || strcmp(jdl, json_text_at(options, "jdl")) != 0);
    intake_set_all(intake, options);
    json_object_del(intake->options, "idempotency-key");
    if (names_another || retry->jsl.size > 0) {
        json_object_del(intake->options, "jdl");
        json_object_del(intake->options, "jde");
    } else {
        buffer_text(&retry->jsl, json_text_at(earlier, "jsl"));
    }
    submission_read_options(exchange, intake);

    struct error error;
    if (retry->jsl.size > 0 && !intake_set_jsl(intake, buffer_bytes(&retry->jsl), &error))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "%s", error.message);
    else if (submission_check(exchange, intake, true))
        intake_share(intake, earlier);
}

void retry_commit(struct exchange *exchange)
{
    submission_commit(exchange, &((struct retry *)exchange->state)->intake);
}

void retry_end(struct exchange *exchange)
{
    struct retry *retry = exchange->state;
    if (!retry)
        return;
    intake_end(&retry->intake);
    buffer_free(&retry->jsl);
    free(retry);
}
