#include "api/submission.h"

#include <inttypes.h>

#include "log.h"

static enum MHD_Result take_argument(void *context, enum MHD_ValueKind kind, const char *key,
                                     const char *value)
{
    (void)kind;
    if (key[0])
        intake_set(context, key, value ? value : "true");
    return MHD_YES;
}

void submission_read_options(struct exchange *exchange, struct intake *intake)
{
    if (exchange->caller.name[0])
        intake_set(intake, "owner", exchange->caller.name);
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, take_argument, intake);
    const char *key = exchange_header(exchange, "Idempotency-Key");
    if (key)
        intake_set(intake, "idempotency-key", key);
}

bool submission_check(struct exchange *exchange, struct intake *intake, bool complete)
{
    struct error error;
    bool ok = intake_check(intake, &error) && (!complete || intake_describe(intake, &error));
    if (!ok)
        reply_refusal(exchange, MHD_HTTP_BAD_REQUEST, error.message, intake->faults);
    return ok;
}

void submission_gather_jsl(struct exchange *exchange, struct buffer *source, struct bytes piece)
{
    struct error error = {"out of memory"};
    if (!limit_allows(&exchange->service->config->limits, LIMIT_JSL_SIZE, source->size + piece.size,
                      "the JSL", &error))
        reply_problem(exchange, MHD_HTTP_CONTENT_TOO_LARGE, "%s", error.message);
    else if (piece.size > 0 && !buffer_append(source, piece.data, piece.size))
        reply_failure(exchange, &error);
}

void submission_refuse(struct exchange *exchange, const struct intake *intake,
                       const struct error *error)
{
    static const unsigned statuses[] = {
        [REFUSAL_NONE] = MHD_HTTP_SERVICE_UNAVAILABLE,
        [REFUSAL_TOO_LARGE] = MHD_HTTP_CONTENT_TOO_LARGE,
        [REFUSAL_NO_ROOM] = MHD_HTTP_INSUFFICIENT_STORAGE,
        [REFUSAL_KEY] = MHD_HTTP_UNPROCESSABLE_CONTENT,
    };
    log_line("a job is refused: %s", error->message);
    reply_problem(exchange, statuses[intake->refusal], "%s", error->message);
}

void submission_commit(struct exchange *exchange, struct intake *intake)
{
    struct error error;
    if (!intake_commit(intake, &error)) {
        submission_refuse(exchange, intake, &error);
        return;
    }
    reply_json(exchange, MHD_HTTP_CREATED, intake_receipt(intake));
    reply_header(exchange, MHD_HTTP_HEADER_LOCATION, "/api/v1/jobs/%" PRId64, intake->queued_as);
}
