#include <inttypes.h>

#include "base/text.h"
#include "report/press.h"

enum { LINES_MAX = 256 * 1024 };

void tray_keep_record(struct press *press, struct buffer *lines, const struct record *record,
                      int offset)
{
    if (lines->size > LINES_MAX)
        return;
    criteria_text(&press->layout, record, (struct field){offset, CONSTANT_MAX}, lines);
    buffer_text(lines, "\n");
}

void tray_print(struct press *press, const char *kind, struct buffer *lines)
{
    if (lines->size == 0)
        return;
    /* These pages are the printer's own, so the job's layout has no say in them. */
    struct description plain;
    description_init_xerox(&plain);
    if (press->start->output.pde.fanfold)
        plain.output.pde = press->start->output.pde;
    struct stacker *stacker = &press->stacker;
    struct report report = stacker->report;
    char bookmark[sizeof stacker->bookmark];
    memcpy(bookmark, stacker->bookmark, sizeof bookmark);
    text_copy(stacker->report.kind, sizeof stacker->report.kind, kind);
    text_format(stacker->report.name, sizeof stacker->report.name, "%s %s", report.name, kind);
    stacker->bookmark[0] = '\0';

    struct page page = {.lines = (unsigned)plain.line.vfu.bof};
    for (struct bytes rest = buffer_bytes(lines); rest.size > 0;) {
        struct bytes line = bytes_slice(rest, 0, bytes_find(rest, '\n'));
        rest = bytes_from(rest, line.size + 1);
        line = bytes_trim(line, ' ');
        page_put(
            &page,
            (struct strike){.columns = (uint32_t)utf8_length(line), .line = page.last_line + 1},
            line);
        if (page.last_line == page.lines || rest.size == 0)
            stacker_page(stacker, &page, &plain);
    }
    stacker_end_report(stacker, &plain, false);
    page_free(&page);
    stacker->report = report;
    memcpy(stacker->bookmark, bookmark, sizeof bookmark);
    lines->size = 0;
}

void tray_print_accounting(struct press *press, uint64_t pages, bool complete)
{
    const struct report *report = &press->stacker.report;
    const struct jde *jde = press->start->jde;
    struct buffer lines = {0};
    buffer_printf(&lines, "ACCOUNTING%s\n\n",
                  complete ? "" : ": THE REPORT HAS ERRORS, AND MAY BE INCOMPLETE");
    buffer_printf(&lines, "Report        %s\nSource        %s\n", report->name, report->subject);
    buffer_printf(&lines, "JDL and JDE   %s, %s\n", jde->library->name, jde->name);
    buffer_printf(&lines, "Department    %s\n", press->now.acct.dept);
    if (press->report.acctinfo[0])
        buffer_printf(&lines, "Account       %s\n", press->report.acctinfo);
    buffer_printf(&lines, "Records       %" PRIu64 "\nDJDE packets  %" PRIu64 "\n",
                  press->report.records, press->report.packets);
    buffer_printf(&lines, "Pages         %" PRIu64 "\nCopies        %u\n", pages, report->copies);
    tray_print(press, "accounting", &lines);
    buffer_free(&lines);
}

void tray_print_labels(struct press *press, const struct map_volume *volume,
                       const struct map_file *file)
{
    const struct buffer *groups[] = {&volume->labels, &file->labels};
    struct buffer lines = {0};
    for (size_t group = 0; group < COUNT_OF(groups) && file->labels.size > 0; group++) {
        for (size_t i = 0; i < BUFFER_COUNT(groups[group], struct label); i++) {
            char text[LABEL_TEXT_SIZE];
            buffer_printf(&lines, "%s\n",
                          label_line(BUFFER_ITEMS(groups[group], struct label) + i, text));
        }
    }
    tray_print(press, "labels", &lines);
    buffer_free(&lines);
}
