#include "api/documents.h"

#include <inttypes.h>

#include "api/archive.h"
#include "api/jobs.h"
#include "base/text.h"
#include "render/pagefile.h"
#include "server/download.h"
#include "spool/parts.h"
#include "spool/query.h"
#include "spool/queue.h"

/* A document for a download, which is made in a scratch file so that its size is known. */
struct making {
    struct exchange *exchange;
    const struct format *format;
    FILE *pages, *out;
    struct error error;
};

static bool is_running(void *context)
{
    return !((struct spool *)context)->stopping;
}

static bool begin(struct making *making)
{
    struct spool *spool = making->exchange->service->spool;
    making->pages = parts_open(spool, making->exchange->numbers[0], LAYOUT_PAGES, &making->error);
    making->out = making->pages ? files_scratch(spool->path, &making->error) : NULL;
    return making->out != NULL;
}

static bool write_report(struct making *making, const json_t *report, FILE *out)
{
    const struct service *service = making->exchange->service;
    const struct printer *printer =
        config_find_printer(service->config, json_text_at(report, "printer"));
    struct style style = {
        .typeface = printer && making->format == &format_pdf ? printer->style.typeface : NULL};
    struct document document = {.plan = {.format = making->format, .style = &style}, .out = out};
    return pagefile_render(making->pages, (uint64_t)json_number_at(report, "position"), &document,
                           is_running, service->spool, &making->error);
}

static void end(struct making *making, bool ok, const json_t *first, struct download download)
{
    char edition[64];
    text_format(edition, sizeof edition, TAPESPOOL_VERSION "-%" PRId64,
                json_number_at(first, "created"));
    download.edition = edition;
    if (ok)
        download_reply(making->exchange, making->out, &download);
    else
        reply_failure(making->exchange, &making->error);
    if (making->out)
        (void)fclose(making->out);
    if (making->pages)
        (void)fclose(making->pages);
}

void documents_send_report(struct exchange *exchange)
{
    struct making making = {.exchange = exchange};
    making.format = format_find(exchange->tail, &making.error);
    if (!making.format)
        reply_problem(exchange, MHD_HTTP_NOT_FOUND, "%s", making.error.message);
    json_t *report = making.format ? jobs_find_report(exchange) : NULL;
    if (!report)
        return;
    char stem[64];
    char name[80];
    report_file_stem(json_text_at(report, "name"), stem, sizeof stem);
    text_format(name, sizeof name, "%s.%s", stem, making.format->extension);
    end(&making, begin(&making) && write_report(&making, report, making.out), report,
        (struct download){making.format->media_type, name, .is_shown = true});
    json_decref(report);
}

static bool add_report(struct making *making, struct archive *archive, const json_t *report)
{
    char stem[REPORT_STEM_SIZE];
    char entry[128];
    report_job_stem(making->exchange->numbers[0], json_number_at(report, "number"),
                    json_text_at(report, "name"), stem);
    text_format(entry, sizeof entry, "%s.%s", stem, making->format->extension);
    FILE *out = archive_begin_file(archive, entry, json_number_at(report, "created"),
                                   making->format != &format_pdf, &making->error);
    if (!out)
        return false;
    struct error closing;
    bool ok = write_report(making, report, out);
    return files_close(out, "the archive", ok ? &making->error : &closing) && ok;
}

static bool write_archive(struct making *making)
{
    struct archive *archive = archive_open(making->out, &making->error);
    bool ok = archive != NULL;
    for (int64_t number = 1; ok; number++) {
        json_t *report;
        ok = query_report(making->exchange->service->spool, making->exchange->numbers[0], number,
                          &report, &making->error);
        if (!report)
            break;
        ok = add_report(making, archive, report);
        json_decref(report);
    }
    struct job job;
    ok = ok &&
         queue_find(making->exchange->service->spool, making->exchange->numbers[0], &job,
                    &making->error) &&
         (job.id || fail(&making->error, "the job expired while its archive was being made"));
    struct error closing;
    return archive && archive_close(archive, ok ? &making->error : &closing) && ok;
}

void documents_send_archive(struct exchange *exchange)
{
    struct making making = {.exchange = exchange};
    making.format =
        format_find(exchange->values[0][0] ? exchange->values[0] : "pdf", &making.error);
    if (!making.format)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "%s", making.error.message);
    exchange->numbers[1] = 1;
    json_t *first = making.format ? jobs_find_report(exchange) : NULL;
    if (!first)
        return;
    char name[64];
    text_format(name, sizeof name, "%06" PRId64 "-%s.zip", exchange->numbers[0],
                making.format->name);
    end(&making, begin(&making) && write_archive(&making), first,
        (struct download){"application/zip", .name = name});
    json_decref(first);
}
