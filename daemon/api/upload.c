#include "api/upload.h"

#include <stdlib.h>
#include <strings.h>

#include "api/submission.h"
#include "base/text.h"

enum { FORM_BUFFER = 32 * 1024, FORM_EXTRA = 512 * 1024, FIELD_MAX = 1000, FIELDS_MAX = 64 };

struct upload {
    struct intake intake;
    struct MHD_PostProcessor *form; /* NULL if the body is the tape itself */

    /* The form's current part. */
    char key[64];
    char filename[256];
    uint64_t size;
    struct buffer value; /* unless it is a tape */
};

static struct intake *intake_of(const struct exchange *exchange)
{
    return &((struct upload *)exchange->state)->intake;
}

static void begin_volume(struct exchange *exchange)
{
    struct intake *intake = intake_of(exchange);
    struct error error;
    if (intake->volumes == INTAKE_VOLUMES_MAX)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "a job can have %d volumes at most; send the rest as another",
                      INTAKE_VOLUMES_MAX);
    else if (!intake_begin_volume(intake, &error))
        submission_refuse(exchange, intake, &error);
}

static void write_volume(struct exchange *exchange, struct bytes data)
{
    struct error error;
    if (!intake_write(intake_of(exchange), data, &error))
        submission_refuse(exchange, intake_of(exchange), &error);
}

static bool is_tape(const struct upload *upload)
{
    return strcmp(upload->key, "tape") == 0;
}

static bool is_jsl(const struct upload *upload)
{
    return strcmp(upload->key, "jsl") == 0;
}

/* Any other part is an option, as if it were in the query. */
static void finish_part(struct exchange *exchange)
{
    struct upload *upload = exchange->state;
    struct error error;
    if (is_jsl(upload) && !intake_set_jsl(&upload->intake, buffer_bytes(&upload->value), &error))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "%s", error.message);
    else if (upload->key[0] && !is_tape(upload) && !is_jsl(upload))
        intake_set(&upload->intake, upload->key, buffer_string(&upload->value));
    upload->value.size = 0;
}

static void begin_part(struct exchange *exchange, const char *key, const char *filename)
{
    struct upload *upload = exchange->state;
    struct intake *intake = &upload->intake;
    finish_part(exchange);
    if (exchange->status)
        return;
    text_copy(upload->key, sizeof upload->key, key);
    text_copy(upload->filename, sizeof upload->filename, filename);
    upload->size = 0;
    if (is_tape(upload)) {
        if (intake->volumes == 0 && !json_text_at(intake->options, "name")[0])
            intake_set(intake, "name", text_basename(filename));
        if (submission_check(exchange, intake_of(exchange), false))
            begin_volume(exchange);
    } else if ((filename[0] && !is_jsl(upload)) || (is_jsl(upload) && intake->jsl.size > 0) ||
               !key[0] || json_object_size(intake->options) > FIELDS_MAX) {
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "the part '%s' is not wanted; send each volume as a part called 'tape', and "
                      "JSL as one called 'jsl'",
                      key);
    }
}

static enum MHD_Result take_part(void *context, enum MHD_ValueKind kind, const char *key,
                                 const char *filename, const char *media_type, const char *encoding,
                                 const char *data, uint64_t offset, size_t size)
{
    (void)kind;
    (void)media_type;
    (void)encoding;
    struct exchange *exchange = context;
    struct upload *upload = exchange->state;
    key = key ? key : "";
    filename = filename ? filename : "";
    /* A part may be announced with no data, and then start at offset 0 again. */
    bool announced = upload->size == 0 && upload->key[0] && strcmp(key, upload->key) == 0 &&
                     strcmp(filename, upload->filename) == 0;
    if (!exchange->status && offset == 0 && !announced)
        begin_part(exchange, key, filename);
    if (exchange->status)
        return MHD_NO;

    upload->size += size;
    if (is_tape(upload))
        write_volume(exchange, (struct bytes){(const uint8_t *)data, size});
    else if (is_jsl(upload))
        submission_gather_jsl(exchange, &upload->value,
                              (struct bytes){(const uint8_t *)data, size});
    else if (upload->size > FIELD_MAX || !buffer_append(&upload->value, data, size))
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "the part '%s' is too long; send a volume as a part called "
                      "'tape'",
                      key);
    return exchange->status ? MHD_NO : MHD_YES;
}

static void refuse_form(struct exchange *exchange)
{
    if (!exchange->status)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "the multipart body is malformed or cut off; check its boundary, or send the "
                      "file as the whole body under another Content-Type");
}

void upload_begin(struct exchange *exchange)
{
    struct upload *upload = calloc(1, sizeof *upload);
    if (!upload) {
        reply_failure(exchange, &(struct error){"out of memory"});
        return;
    }
    exchange->state = upload;
    intake_init(&upload->intake, exchange->service);
    struct intake *intake = &upload->intake;
    submission_read_options(exchange, intake);
    if (!submission_check(exchange, intake_of(exchange), false))
        return;

    const char *form_type = MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA;
    const char *type = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE);
    bool is_form = type && strncasecmp(type, form_type, strlen(form_type)) == 0;
    uint64_t size = exchange_body_size(exchange);
    struct error error;
    /* What a form has besides its tapes does not count. */
    uint64_t extra =
        is_form ? size_min(size, FORM_EXTRA + limit_value(&exchange->service->config->limits,
                                                          LIMIT_JSL_SIZE))
                : 0;
    if (size != UINT64_MAX && !intake_expect(intake, size - extra, &error)) {
        submission_refuse(exchange, intake, &error);
        return;
    }
    intake->expected = size != UINT64_MAX ? size : 0;
    if (!is_form) {
        if (submission_check(exchange, intake_of(exchange), true))
            begin_volume(exchange);
        return;
    }
    upload->form =
        MHD_create_post_processor(exchange->connection, FORM_BUFFER, take_part, exchange);
    if (!upload->form)
        refuse_form(exchange);
}

void upload_receive(struct exchange *exchange, struct bytes data)
{
    struct upload *upload = exchange->state;
    if (!upload->form)
        write_volume(exchange, data);
    else if (MHD_post_process(upload->form, (const char *)data.data, data.size) != MHD_YES)
        refuse_form(exchange);
    if (exchange->status)
        intake_end(&upload->intake);
}

void upload_received(struct exchange *exchange)
{
    struct upload *upload = exchange->state;
    if (!upload->form)
        return;
    bool whole = MHD_destroy_post_processor(upload->form) == MHD_YES;
    upload->form = NULL;
    if (whole && !exchange->status)
        finish_part(exchange);
    if (!whole || exchange->status)
        refuse_form(exchange);
    else if (upload->intake.volumes == 0)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "the form has no tape; send each volume as a part called 'tape'");
    else
        submission_check(exchange, intake_of(exchange), true);
}

void upload_commit(struct exchange *exchange)
{
    submission_commit(exchange, intake_of(exchange));
}

void upload_end(struct exchange *exchange)
{
    struct upload *upload = exchange->state;
    if (!upload)
        return;
    if (upload->form)
        MHD_destroy_post_processor(upload->form);
    intake_end(&upload->intake);
    buffer_free(&upload->value);
    free(upload);
}
