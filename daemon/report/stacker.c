#include "report/stacker.h"

static void deliver(struct stacker *stacker, const struct page *page)
{
    const struct sink *sink = stacker->sink;
    struct report *report = &stacker->report;
    if (!stacker->failed && report->pages == 0) {
        report->number = ++stacker->reports;
        stacker->failed = sink && !sink->begin(sink->context, report, stacker->error);
    }
    if (stacker->failed)
        return;
    stacker->failed = sink && !sink->page(sink->context, page, stacker->error);
    report->pages++;
    stacker->pages++;
}

void stacker_page(struct stacker *stacker, struct page *page)
{
    if (!stacker->failed && (page->text.failed || page->strikes.failed || stacker->blanks.failed))
        stacker->failed = !fail_memory(stacker->error);

    if (page_strike_count(page) > 0) {
        for (size_t i = 0; i < stacker->blanks.size; i++)
            deliver(stacker,
                    &(struct page){.lines = page->lines, .last_line = stacker->blanks.data[i]});
        stacker->blanks.size = 0;
        memcpy(page->bookmark, stacker->bookmark, sizeof page->bookmark);
        stacker->bookmark[0] = '\0';
        deliver(stacker, page);
    } else if (stacker->report.pages > 0) {
        uint8_t last_line = (uint8_t)page->last_line;
        buffer_append(&stacker->blanks, &last_line, 1);
    }
    page_clear(page);
}

void stacker_end_report(struct stacker *stacker)
{
    const struct sink *sink = stacker->sink;
    if (!stacker->failed && sink && stacker->report.pages > 0)
        stacker->failed = !sink->end(sink->context, &stacker->report, stacker->error);
    stacker->report.pages = 0;
    stacker->blanks.size = 0;
}

void stacker_free(struct stacker *stacker)
{
    buffer_free(&stacker->blanks);
}
