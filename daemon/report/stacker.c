#include "report/stacker.h"

#include "base/text.h"

static bool is_data(const struct stacker *stacker)
{
    return strcmp(stacker->report.kind, "data") == 0;
}

static bool has_sink(const struct stacker *stacker)
{
    return stacker->sink && !stacker->failed && !stacker->unwanted;
}

bool stacker_wants_next(const struct stacker *stacker)
{
    return !stacker->selection[0] || text_lists(stacker->selection, stacker->data_reports + 1);
}

static void begin_report(struct stacker *stacker, const struct description *description)
{
    struct report *report = &stacker->report;
    stacker->data_reports += is_data(stacker);
    stacker->imposition = (struct imposition){0};
    report->number = stacker->reports + 1;
    report->copies = (unsigned)description->output.copies;
    report->collate = description->output.collate;
    report->duplex = description->output.duplex;
    report->closing_sides = 0;
    report->dropped = false;
    if (has_sink(stacker))
        stacker->failed = !stacker->sink->begin(stacker->sink->context, report, stacker->error);
}

static uint64_t end_report(struct stacker *stacker, const struct description *description,
                           bool dropped)
{
    struct report *report = &stacker->report;
    report->dropped = dropped;
    memcpy(report->department, description->acct.dept, sizeof report->department);
    report->closing_sides = impose_closing(&stacker->imposition, report, description);
    if (report->pages > 0 && has_sink(stacker))
        stacker->failed = !stacker->sink->end(stacker->sink->context, report, stacker->error);
    uint64_t kept = dropped || stacker->unwanted ? 0 : report->pages;
    stacker->reports += kept > 0;
    stacker->pages += is_data(stacker) ? kept : 0;
    report->pages = 0;
    stacker->blanks.size = 0;
    return kept;
}

/* Counts the page against the limits. Its size is that of its text, line feeds and form feed. */
static bool admit(struct stacker *stacker, const struct page *page, uint64_t copies)
{
    const struct limits *limits = stacker->limits;
    struct error *excess = &stacker->excess;
    const char *subject = copies > 1 ? "the output, with its copies," : "the output";
    stacker->spent_reports += stacker->report.pages == 0;
    stacker->spent_pages += copies;
    stacker->spent_bytes += copies * (page->text.size + page->last_line + 1);
    return limit_allows(limits, LIMIT_COPIES, copies, "a report", excess) &&
           limit_allows(limits, LIMIT_REPORTS, stacker->spent_reports, "the output", excess) &&
           limit_allows(limits, LIMIT_PAGES, stacker->spent_pages, subject, excess) &&
           limit_allows(limits, LIMIT_OUTPUT_SIZE, stacker->spent_bytes, subject, excess);
}

static void deliver(struct stacker *stacker, struct page *page,
                    const struct description *description)
{
    const struct numbering *numbering = &description->output.number;
    if (stacker->report.pages == 0)
        stacker->unwanted = is_data(stacker) && !stacker_wants_next(stacker);
    if (memcmp(numbering, &stacker->numbering, sizeof *numbering) != 0) {
        stacker->numbering = *numbering;
        stacker->number = numbering->start;
    }
    if (has_sink(stacker))
        page = dress_page(&stacker->dresser, page, description, stacker->charset, stacker->number);
    if (!stacker->unwanted && !admit(stacker, page, (uint64_t)description->output.copies))
        return;
    if (stacker->report.pages == 0)
        begin_report(stacker, description);
    stacker->report.pages++;
    stacker->number++;
    if (!has_sink(stacker))
        return;
    impose_page(&stacker->imposition, &stacker->report, description, page);
    stacker->failed = page_failed(page)
                          ? !fail_memory(stacker->error)
                          : !stacker->sink->page(stacker->sink->context, page, stacker->error);
}

static void deliver_printed(struct stacker *stacker, struct page *page,
                            const struct description *description)
{
    if (stacker->report.pages > 0 && stacker->report.copies != (unsigned)description->output.copies)
        stacker->earlier_pages += end_report(stacker, description, false);
    struct page blank = {.lines = page->lines};
    for (size_t i = 0; i < stacker->blanks.size && !stacker_is_stopped(stacker); i++) {
        blank.last_line = stacker->blanks.data[i];
        deliver(stacker, &blank, description);
    }
    page_free(&blank);
    stacker->blanks.size = 0;
    if (stacker->bookmark[0])
        memcpy(page->bookmark, stacker->bookmark, sizeof page->bookmark);
    stacker->bookmark[0] = '\0';
    if (!stacker_is_stopped(stacker))
        deliver(stacker, page, description);
}

/* More than the limit need not be kept: the report ends without them, or they pass it. */
static void hold_blank(struct stacker *stacker, const struct page *page)
{
    uint8_t last_line = (uint8_t)page->last_line;
    if (stacker->blanks.size < limit_value(stacker->limits, LIMIT_PAGES))
        buffer_append(&stacker->blanks, &last_line, 1);
}

void stacker_page(struct stacker *stacker, struct page *page, const struct description *description)
{
    if (!stacker->failed && (page_failed(page) || stacker->blanks.failed))
        stacker->failed = !fail_memory(stacker->error);

    bool printed = page_strike_count(page) > 0;
    enum side side = page->side;
    bool taken = description->output.copies > 0 && !stacker_is_stopped(stacker);
    if (taken && printed)
        deliver_printed(stacker, page, description);
    else if (taken && stacker->report.pages > 0)
        hold_blank(stacker, page);
    page_clear(page);
    /* The side that was asked for a blank page goes to the next printed one. */
    page->side = printed ? SIDE_ANY : side;
}

uint64_t stacker_end_report(struct stacker *stacker, const struct description *description,
                            bool dropped)
{
    stacker->numbering = (struct numbering){0};
    uint64_t pages = stacker->earlier_pages + end_report(stacker, description, dropped);
    stacker->earlier_pages = 0;
    return pages;
}

void stacker_free(struct stacker *stacker)
{
    buffer_free(&stacker->blanks);
    dress_free(&stacker->dresser);
}
