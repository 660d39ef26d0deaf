#include "server/intake.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

#include "base/text.h"
#include "jsl/deck.h"
#include "log.h"
#include "spool/packing.h"
#include "spool/parts.h"
#include "spool/queue.h"

enum { ROOM_CHECK_BYTES = 1024 * 1024 };

void intake_init(struct intake *intake, struct service *service)
{
    *intake = (struct intake){.service = service, .options = json_object()};
}

void intake_set(struct intake *intake, const char *key, const char *value)
{
    char clean_key[64];
    char clean_value[1024];
    text_copy(clean_key, sizeof clean_key, key);
    text_copy(clean_value, sizeof clean_value, value);
    /* An option has one spelling here, so that a later value replaces an earlier one. */
    for (char *at = clean_key; (at = strchr(at, '_'));)
        *at = '-';
    json_put(&intake->options, clean_key, json_string(clean_value));
}

void intake_set_all(struct intake *intake, json_t *options)
{
    const char *key;
    json_t *value;
    json_object_foreach (options, key, value) {
        char *written = json_is_string(value) || json_is_null(value)
                            ? NULL
                            : json_dumps(value, JSON_ENCODE_ANY);
        intake_set(intake, key, written ? written : json_text_at(options, key));
        free(written);
    }
}

bool intake_check(struct intake *intake, struct error *error)
{
    const struct config *config = intake->service->config;
    struct ticket *ticket = &intake->ticket;
    if (!intake->options)
        return fail_memory(error);
    if (!ticket_parse(ticket, intake->options, error))
        return false;
    if (!ticket->printer[0])
        text_copy(ticket->printer, sizeof ticket->printer, config->default_printer);
    if (!ticket->asked.name[0])
        text_copy(ticket->asked.name, sizeof ticket->asked.name, "untitled");
    return config_find_printer(config, ticket->printer) ||
           fail(error, "there is no printer '%s'; 'spoolctl printers' lists them", ticket->printer);
}

bool intake_set_jsl(struct intake *intake, struct bytes source, struct error *error)
{
    intake->jsl.size = 0;
    return deck_tidy(source, &intake->jsl, error) &&
           (intake->jsl.size > 0 || fail(error, "the JSL is empty"));
}

static const char *own_jsl(struct intake *intake)
{
    return intake->jsl.size > 0 ? buffer_string(&intake->jsl) : NULL;
}

bool intake_describe(struct intake *intake, struct error *error)
{
    const struct libraries *libraries = intake->service->libraries;
    struct shelf shelf;
    struct description description;
    bool ok = shelf_open(&shelf, json_incref(libraries->current.contents), own_jsl(intake), error);
    shelf.limits = &intake->service->config->limits;
    ok = ok && ticket_describe(&intake->ticket, &shelf, &description, error);
    intake->shelf = !ok || description.jde ? libraries->current.id : 0;
    json_decref(intake->faults);
    intake->faults = json_incref(shelf.faults);
    shelf_close(&shelf);
    return ok;
}

static bool fits(struct intake *intake, uint64_t size, struct error *error)
{
    bool ok = intake->unlimited ||
              limit_allows(&intake->service->config->limits, LIMIT_UPLOAD_SIZE,
                           intake->bytes + size_min(size, INT64_MAX), "the upload", error);
    intake->refusal = ok ? REFUSAL_NONE : REFUSAL_TOO_LARGE;
    return ok;
}

static bool has_room(struct intake *intake, uint64_t size, struct error *error)
{
    uint64_t room = spool_free_bytes(intake->service->spool);
    if (intake->unlimited || service_has_room(intake->service, room, size))
        return true;
    intake->refusal = REFUSAL_NO_ROOM;
    return fail(error,
                "the spool's disk has %" PRIu64
                " bytes free, too few to take this and keep the %" PRIu64
                " of the limit '%s'; make room, as with 'spoolctl expire', and send it again",
                room, limit_value(&intake->service->config->limits, LIMIT_FREE_DISK),
                limit_name(LIMIT_FREE_DISK));
}

bool intake_expect(struct intake *intake, uint64_t size, struct error *error)
{
    intake->expected = intake->bytes + size;
    return fits(intake, size, error) && has_room(intake, size, error);
}

static void admit(struct intake *intake)
{
    intake->id = spool_admit(intake->service->spool);
    intake->started = time(NULL);
    LIST_INSERT_HEAD(&intake->service->intakes, intake, link);
    news_add(&intake->service->spool->news, intake->id);
}

/* Only a job of one volume can be kept inline. */
bool intake_begin_volume(struct intake *intake, struct error *error)
{
    struct draft *draft = &intake->draft;
    if (!intake->expected && !has_room(intake, 0, error))
        return false;
    if (!intake->id)
        admit(intake);
    if (intake->volumes > 0 && !(draft_make_file(draft, error) && draft_release(draft, error)))
        return false;
    *draft = (struct draft){intake->service->spool, intake->id, .part = ++intake->volumes};
    return intake->volumes == 1 || draft_make_file(draft, error);
}

void intake_share(struct intake *intake, const json_t *upload)
{
    intake->source = json_number_at(upload, "id");
    intake->volumes = (unsigned)json_number_at(upload, "volumes");
    intake->bytes = (uint64_t)json_number_at(upload, "bytes");
    intake->checksum = (uint32_t)json_number_at(upload, "checksum");
    intake->arrival = (enum arrival)json_number_at(upload, "arrival");
    admit(intake);
}

bool intake_write(struct intake *intake, struct bytes data, struct error *error)
{
    if (!fits(intake, data.size, error) ||
        (intake->bytes % ROOM_CHECK_BYTES + data.size >= ROOM_CHECK_BYTES &&
         !has_room(intake, data.size, error)))
        return false;
    if (!draft_write(&intake->draft, data, error))
        return false;
    if (data.size > 0)
        intake->checksum = (uint32_t)crc32_z(intake->checksum, data.data, data.size);
    intake->bytes += data.size;
    return true;
}

/* These two leave the upload durable in files, or in `*upload` to be kept inline. */
static bool finish_volumes(struct intake *intake, const struct buffer **upload, struct error *error)
{
    for (unsigned volume = 1; volume < intake->volumes; volume++) {
        char path[PATH_MAX];
        if (!layout_file(intake->service->spool->path, AREA_INCOMING, intake->id, volume, path,
                         error) ||
            !files_sync(path, error))
            return false;
    }
    bool ok = draft_finish(&intake->draft, error);
    *upload = draft_inline(&intake->draft);
    return ok;
}

static bool share_volumes(struct intake *intake, const struct buffer **upload, struct error *error)
{
    struct spool *spool = intake->service->spool;
    struct buffer copy = {0};
    intake->draft = (struct draft){spool, intake->id, .part = 1};
    bool ok = parts_read_inline(spool, intake->source, 1, &copy, error);
    bool is_inline = ok && copy.size > 0;
    if (is_inline)
        ok = packing_unpack(&copy, error) &&
             draft_write(&intake->draft, buffer_bytes(&copy), error) &&
             finish_volumes(intake, upload, error);
    buffer_free(&copy);
    if (is_inline)
        return ok;
    for (unsigned volume = 1; ok && volume <= intake->volumes; volume++)
        ok = layout_share_volume(spool->path, intake->source, intake->id, volume, error);
    return ok && layout_sync(spool->path, AREA_INCOMING, error);
}

bool intake_commit(struct intake *intake, struct error *error)
{
    struct spool *spool = intake->service->spool;
    struct submission submission = {intake->id,    &intake->ticket,  intake->options,
                                    intake->shelf, own_jsl(intake),  intake->volumes,
                                    intake->bytes, intake->checksum, .arrival = intake->arrival};
    if (!(intake->source ? share_volumes : finish_volumes)(intake, &submission.upload, error) ||
        !queue_add(spool, &submission, error))
        return false;
    intake->refusal = submission.differs ? REFUSAL_KEY : REFUSAL_NONE;
    if (submission.differs)
        return fail(error, "job %" PRId64 " has this idempotency key and other data; use a new key",
                    submission.earlier.id);
    intake->committed = !submission.earlier.id;
    intake->queued_as = intake->committed ? intake->id : submission.earlier.id;
    intake->state = intake->committed ? JOB_QUEUED : submission.earlier.state;
    if (intake->committed)
        log_line("job %" PRId64 " queued: %s, %" PRIu64 " bytes", intake->id,
                 intake->ticket.asked.name, intake->bytes);
    return true;
}

json_t *intake_receipt(const struct intake *intake)
{
    return json_pack("{sI ss}", "id", (json_int_t)intake->queued_as, "state",
                     job_state_name(intake->state));
}

void intake_end(struct intake *intake)
{
    struct error ignored;
    draft_release(&intake->draft, &ignored);
    if (intake->id) {
        LIST_REMOVE(intake, link);
        if (!intake->committed)
            layout_remove(intake->service->spool->path, AREA_INCOMING, intake->id, intake->volumes);
        news_add(&intake->service->spool->news, intake->committed ? 0 : intake->id);
    }
    json_decref(intake->options);
    json_decref(intake->faults);
    buffer_free(&intake->jsl);
    *intake = (struct intake){0};
}

static json_t *summarise(const struct intake *intake)
{
    struct tm broken;
    char started[32] = "";
    uint64_t bytes = intake->bytes;
    if (gmtime_r(&intake->started, &broken))
        (void)strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ", &broken);
    return json_pack(
        "{sI ss ss sn ss si si sI si si si ss ss so}", "id", (json_int_t)intake->id, "name",
        intake->ticket.asked.name, "state", job_state_name(JOB_RECEIVING), "reason", "printer",
        intake->ticket.printer, "priority", intake->ticket.priority, "volumes",
        (int)intake->volumes, "bytes", (json_int_t)bytes, "report_count", 0, "pages", 0, "errors",
        0, "created", started, "updated", started, "progress",
        intake->expected
            ? json_real((double)size_min(bytes, intake->expected) / (double)intake->expected)
            : json_null());
}

json_t *intake_list(const struct service *service, int64_t id)
{
    json_t *list = json_array();
    for (const struct intake *it = LIST_FIRST(&service->intakes); it; it = LIST_NEXT(it, link)) {
        if (id && it->id != id)
            continue;
        json_t *job = summarise(it);
        if (id) {
            json_put(&job, "options", json_deep_copy(it->options));
            json_put(&job, "findings", json_array());
            json_put(&job, "reports", json_array());
        }
        json_push(&list, job);
    }
    return list;
}
