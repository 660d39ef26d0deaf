/* spoolctl render */
#include <stdlib.h>
#include <unistd.h>

#include "base/files.h"
#include "local.h"
#include "render/document.h"
#include "view.h"

/* Reports are written under hidden names, and get their own once the tape is known to be the
 * right one. */
struct output {
    const struct format *format;
    struct style style;
    struct findings findings; /* the style's */
    char directory[PATH_MAX]; /* "" for standard output */
    struct buffer reports;    /* struct report, for each that is whole */
    size_t piped;             /* reports sent to standard output, which gets only data */
    FILE *stream;
    struct buffer stream_buffer;
    char part[PATH_MAX];
    struct document document;
};

static bool report_path(const struct output *output, const struct report *report, bool hidden,
                        char path[PATH_MAX], struct error *error)
{
    char stem[64];
    report_file_stem(report->name, stem, sizeof stem);
    return files_path(path, error, "%s/%s%03u-%s.%s%s", output->directory, hidden ? "." : "",
                      report->number, stem, output->format->extension, hidden ? ".part" : "");
}

static bool begin_report(void *context, const struct report *report, struct error *error)
{
    struct output *output = context;
    if (output->directory[0]) {
        if (report_path(output, report, true, output->part, error))
            output->stream = files_create(output->part, 0666, error);
        if (!output->stream)
            return false;
        (void)setvbuf(output->stream,
                      (char *)buffer_reserve(&output->stream_buffer, FILES_WRITE_SIZE), _IOFBF,
                      FILES_WRITE_SIZE);
    } else if (strcmp(report->kind, "data") != 0) {
        return true;
    } else if (output->piped++ > 0 && output->format != &format_text) {
        return fail(error, "there is a second report, and only text can be joined; give --out a "
                           "directory, or choose one report");
    }
    output->document = (struct document){
        .plan = {output->format, &output->style, .findings = &output->findings},
        .out = output->stream ? output->stream : stdout,
    };
    return document_sink(&output->document).begin(&output->document, report, error);
}

static bool write_page(void *context, const struct page *page, struct error *error)
{
    struct document *document = &((struct output *)context)->document;
    return !document->state || document_sink(document).page(document, page, error);
}

static bool end_report(void *context, const struct report *report, struct error *error)
{
    struct output *output = context;
    struct document *document = &output->document;
    if (document->state &&
        !(document_sink(document).end(document, report, error) && document_finish(document, error)))
        return false;
    document_release(document);
    FILE *stream = output->stream;
    output->stream = NULL;
    if (stream && !files_close(stream, output->part, error))
        return false;
    if (report->dropped)
        return !stream || unlink(output->part) == 0 ||
               fail_errno(error, "cannot remove %s", output->part);
    return buffer_append(&output->reports, report, sizeof *report) || fail_memory(error);
}

/* Names the reports, or with `keep` false removes them. Those that were named stay in the list. */
static void publish(struct output *output, bool keep, enum exit_status *status)
{
    struct report *reports = BUFFER_ITEMS(&output->reports, struct report);
    size_t named = 0;
    for (size_t i = 0; output->directory[0] && i < BUFFER_COUNT(&output->reports, struct report);
         i++) {
        char part[PATH_MAX];
        char path[PATH_MAX];
        struct error error;
        bool ok = report_path(output, &reports[i], true, part, &error) &&
                  report_path(output, &reports[i], false, path, &error) &&
                  ((keep ? rename(part, path) : unlink(part)) == 0 ||
                   fail_errno(&error, "cannot write %s", path));
        if (!ok)
            *status = complain(EXIT_ERRORS, "%s", error.message);
        else if (keep)
            reports[named++] = reports[i];
    }
    output->reports.size = named * sizeof *reports;
}

static json_t *report_row(const void *context, size_t index)
{
    const struct output *output = context;
    const struct report *report = BUFFER_ITEMS(&output->reports, const struct report) + index;
    char path[PATH_MAX];
    json_t *row = report_json(report);
    if (report_path(output, report, false, path, &(struct error){""}))
        json_put(&row, "path", json_string_nocheck(path));
    return row;
}

static bool prepare(const struct invocation *invocation, struct output *output, struct error *error)
{
    const char *format = command_flag(invocation, "format");
    const char *out = command_flag(invocation, "out");
    output->format = format_find(format ? format : "pdf", error);
    for (const struct style_key *key = style_keys; output->format && key->name; key++) {
        const char *value = command_flag(invocation, key->name);
        if (value && !key->set(&output->style, value, error))
            return false;
    }
    if (!output->format || !format_suits(output->format, &output->style, error))
        return false;
    if (!out)
        return fail(error, "render needs --out DIR, or --out - for standard output");
    if (strcmp(out, "-") == 0) {
        static char buffer[FILES_WRITE_SIZE]; /* it must last until the program ends */
        (void)setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
        return !invocation->json ||
               fail(error, "--json needs standard output; give --out a directory");
    }
    return files_make_directory(out, 0777, error) &&
           ((realpath(out, output->directory) && access(out, W_OK) == 0) ||
            fail_errno(error, "cannot write into %s", out));
}

static enum exit_status render(struct invocation *invocation, struct local *local)
{
    static const struct column columns[] = {
        {">REPORT", "number"},
        {"KIND", "kind"},
        {"NAME", "name"},
        {">FILE", "file"},
        {">PAGES", "pages"},
        {"PATH", "path"},
        {0},
    };
    struct output output = {.findings.most = limit_value(&invocation->limits, LIMIT_FINDINGS)};
    struct error error;
    if (!prepare(invocation, &output, &error)) {
        style_free(&output.style);
        return complain(EXIT_REFUSED, "%s", error.message);
    }

    struct sink sink = {begin_report, write_page, end_report, &output,
                        output.style.typeface ? NULL : output.format->can_show};
    struct decode_result result;
    enum exit_status status = local_decode(invocation, local, &sink, &result);
    document_release(&output.document);
    if (output.stream)
        (void)fclose(output.stream);
    if (result.outcome == OUTCOME_FAILED && output.stream)
        unlink(output.part);

    publish(&output, result.outcome != OUTCOME_REFUSED, &status);
    struct rows reports = {BUFFER_COUNT(&output.reports, struct report), report_row, &output};
    json_t *findings = findings_json(&result.findings);
    json_t *styles = findings_json(&output.findings);
    json_array_extend(findings, styles);
    json_decref(styles);
    if (invocation->json) {
        status = view_reports_json(&reports, findings, status);
    } else {
        view_findings(stderr, findings);
        view_rows(stdout, columns, &reports);
    }
    json_decref(findings);
    buffer_free(&output.reports);
    buffer_free(&output.stream_buffer);
    findings_free(&output.findings);
    style_free(&output.style);
    decode_result_free(&result);
    return status;
}

static enum exit_status run(struct invocation *invocation)
{
    return local_run(invocation, render);
}

const struct command command_render = {
    .name = "render",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = OPERANDS_ANY,
    .summary = "Write each report of a tape as a file",
    .detail = "The findings go to standard error.\n"
              "\n"
              "Examples:\n"
              "  spoolctl render reel.tap --out pdfs --paper greenbar\n"
              "  spoolctl render reel.aws --file 2,3 --codepage 273 --format text --out text\n"
              "  spoolctl render reel.aws --jdl room.jsl --jde PAY --out pdfs\n"
              "  spoolctl render reel.aws --split-on-change 10:4 --select-report 2 --out pdfs\n"
              "  spoolctl render sysout.bin --recfm FBM --lrecl 121 --format text --out - | less\n",
    .flags =
        (const struct flag[]){
            {"out", "DIR", "where the files go; '-' is standard output"},
            {"format", "FORMAT", "pdf, text, postscript or pcl (pdf)"},
            LOCAL_JSL_FLAG,
            {0},
        },
    .ticket_scopes = TICKET_READING | TICKET_OUTPUT,
    .takes_style = true,
    .takes_limits = true,
    .run = run,
};
