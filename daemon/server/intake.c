#include "server/intake.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#include "base/text.h"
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
    if (!ticket->description.name[0])
        text_copy(ticket->description.name, sizeof ticket->description.name, "untitled");
    return config_find_printer(config, ticket->printer) ||
           fail(error, "there is no printer '%s'; 'spoolctl printers' lists them", ticket->printer);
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
            intake->bytes += (uint64_t)written;
            data = bytes_from(data, (size_t)written);
        }
    }
    return true;
}

bool intake_commit(struct intake *intake, struct error *error)
{
    struct spool *spool = intake->service->spool;
    struct submission submission = {intake->id, &intake->ticket, intake->options, intake->volumes,
                                    intake->bytes};
    intake->committed = close_volume(intake, error) &&
                        spool_sync_incoming(spool, intake->id, intake->volumes, error) &&
                        queue_add(spool, &submission, error);
    if (intake->committed)
        log_line("job %" PRId64 " queued: %s, %" PRIu64 " bytes", intake->id,
                 intake->ticket.description.name, intake->bytes);
    return intake->committed;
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
    *intake = (struct intake){.fd = -1};
}

json_t *intake_json(const struct intake *intake)
{
    struct tm broken;
    char started[32] = "";
    if (gmtime_r(&intake->started, &broken))
        (void)strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ", &broken);
    return json_pack("{sI ss ss sn ss si si sI si si si ss ss}", "id", (json_int_t)intake->id,
                     "name", intake->ticket.description.name, "state",
                     job_state_name(JOB_RECEIVING), "reason", "printer", intake->ticket.printer,
                     "priority", intake->ticket.priority, "volumes", (int)intake->volumes, "bytes",
                     (json_int_t)intake->bytes, "report_count", 0, "pages", 0, "errors", 0,
                     "created", started, "updated", started);
}
