#include "server/intake.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

#include "base/text.h"
#include "jsl/deck.h"
#include "log.h"
#include "spool/queue.h"

void intake_init(struct intake *intake, struct service *service)
{
    *intake = (struct intake){.service = service, .options = json_object(), .fd = -1};
}

void intake_set(struct intake *intake, const char *key, const char *value)
{
    char clean_key[64];
    char clean_value[1024];
    text_copy(clean_key, sizeof clean_key, key);
    text_copy(clean_value, sizeof clean_value, value);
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
    bool ok =
        shelf_open(&shelf, json_incref(libraries->current.contents), own_jsl(intake), error) &&
        ticket_describe(&intake->ticket, &shelf, &description, error);
    intake->shelf = !ok || description.jde ? libraries->current.id : 0;
    json_decref(intake->faults);
    intake->faults = json_incref(shelf.faults);
    shelf_close(&shelf);
    return ok;
}

static bool close_volume(struct intake *intake, struct error *error)
{
    int fd = intake->fd;
    intake->fd = -1;
    return fd < 0 || close(fd) == 0 || fail_errno(error, "cannot store the upload");
}

bool intake_begin_volume(struct intake *intake, struct error *error)
{
    struct spool *spool = intake->service->spool;
    if (!intake->id) {
        int64_t id;
        if (!spool_admit(spool, &id, error))
            return false;
        intake->id = id;
        intake->started = time(NULL);
        LIST_INSERT_HEAD(&intake->service->intakes, intake, link);
    }
    char path[PATH_MAX];
    if (!close_volume(intake, error) ||
        !spool_incoming_path(spool, intake->id, ++intake->volumes, path, error))
        return false;
    intake->fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return intake->fd >= 0 || fail_errno(error, "cannot store the upload");
}

bool intake_write(struct intake *intake, struct bytes data, struct error *error)
{
    while (data.size > 0) {
        ssize_t written = write(intake->fd, data.data, data.size);
        if (written < 0 && errno != EINTR)
            return fail_errno(error, "cannot store the upload");
        if (written > 0) {
            intake->checksum = (uint32_t)crc32_z(intake->checksum, data.data, (size_t)written);
            intake->bytes += (uint64_t)written;
            data = bytes_from(data, (size_t)written);
        }
    }
    return true;
}

bool intake_commit(struct intake *intake, struct error *error)
{
    struct spool *spool = intake->service->spool;
    struct submission submission = {intake->id,    &intake->ticket,  intake->options,
                                    intake->shelf, own_jsl(intake),  intake->volumes,
                                    intake->bytes, intake->checksum, .arrival = intake->arrival};
    if (!close_volume(intake, error) ||
        !spool_sync_incoming(spool, intake->id, intake->volumes, error) ||
        !queue_add(spool, &submission, error))
        return false;
    intake->key_misused = submission.differs;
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
    close_volume(intake, &ignored);
    if (intake->id) {
        LIST_REMOVE(intake, link);
        if (!intake->committed)
            spool_discard(intake->service->spool, intake->id);
    }
    json_decref(intake->options);
    json_decref(intake->faults);
    buffer_free(&intake->jsl);
    *intake = (struct intake){.fd = -1};
}

json_t *intake_json(const struct intake *intake)
{
    struct tm broken;
    char started[32] = "";
    if (gmtime_r(&intake->started, &broken))
        (void)strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ", &broken);
    return json_pack("{sI ss ss sn ss si si sI si si si ss ss}", "id", (json_int_t)intake->id,
                     "name", intake->ticket.asked.name, "state", job_state_name(JOB_RECEIVING),
                     "reason", "printer", intake->ticket.printer, "priority",
                     intake->ticket.priority, "volumes", (int)intake->volumes, "bytes",
                     (json_int_t)intake->bytes, "report_count", 0, "pages", 0, "errors", 0,
                     "created", started, "updated", started);
}
