#include "report/report.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/text.h"

json_t *report_json(const struct report *report)
{
    return json_pack("{sI ss ss sI sI sI sb sb}", "number", (json_int_t)report->number, "kind",
                     report->kind, "name", report->name, "file", (json_int_t)report->file, "pages",
                     (json_int_t)report->pages, "copies", (json_int_t)report->copies, "collate",
                     report->collate, "duplex", report->duplex);
}

void report_file_stem(const char *name, char *out, size_t size)
{
    size_t used = 0;
    char separator = '\0';
    for (const char *at = name; *at && used + 2 < size; at++) {
        if (!isascii(*at) || !isalnum((unsigned char)*at)) {
            separator = (char)(*at == '.' || *at == '-' ? *at : '_');
            continue;
        }
        if (separator && used > 0)
            out[used++] = separator;
        separator = '\0';
        out[used++] = *at;
    }
    out[used] = '\0';
    if (used == 0)
        text_copy(out, size, "report");
}

void report_job_stem(int64_t job, int64_t number, const char *name, char out[REPORT_STEM_SIZE])
{
    char stem[64];
    report_file_stem(name, stem, sizeof stem);
    text_format(out, REPORT_STEM_SIZE, "%06" PRId64 "-%03" PRId64 "-%s", job, number, stem);
}
