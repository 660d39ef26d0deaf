/* A record meets the tests in this order: RSTACK, DJDE, RSELECT and RDELETE, RSUSPEND and
 * RRESUME, and as it prints RPAGE, ROFFSET and BANNER. */
#include "base/text.h"
#include "report/press.h"

bool logic_wants_block(struct press *press, const struct block *block,
                       const struct charset *charset)
{
    const struct description *now = &press->now;
    if (!now->bselect.first && !now->bdelete.first)
        return true;
    struct layout layout = {.charset = charset};
    struct record record = {.data = block->data};
    struct specimen specimen = {&layout, &record, now->volume.tcode, .serial = ++press->serial};
    bool selected = criteria_test(&press->memory, &now->bselect, &specimen) || !now->bselect.first;
    return !criteria_test(&press->memory, &now->bdelete, &specimen) && selected;
}

static struct specimen specimen_of(const struct press *press, const struct record *record)
{
    struct specimen specimen = {&press->layout, record, press->now.volume.tcode,
                                .serial = press->serial};
    if (press->now.jde && press->layout.print) {
        specimen.line = press->carriage.line;
    } else if (press->now.jde) {
        struct pcc_action action = line_action(press, record);
        specimen.line = carriage_preview(&press->carriage, action.before, action.overflow);
    }
    return specimen;
}

static bool passes(struct press *press, const struct test *test, const struct specimen *specimen)
{
    return test->first && criteria_test(&press->memory, test, specimen);
}

/* The options count print columns, and the form feeds before a line of text take none. */
static struct record as_printed(const struct press *press, const struct record *record)
{
    struct record printed = *record;
    while (press->layout.structure == &structure_lines && !press->layout.pcc->has_byte &&
           bytes_at(printed.data, 0) == '\f')
        printed.data = bytes_from(printed.data, 1);
    return printed;
}

/* --split-on and --split-on-change. A field that is blank has not changed. */
static bool splits_as_asked(struct press *press, const struct record *record)
{
    const struct asked *asked = &press->now.asked;
    if (!asked->split_column && !asked->split_change.length)
        return false;
    struct record printed = as_printed(press, record);
    struct specimen line = specimen_of(press, &printed);
    line.padded = true;
    const struct specimen *specimen = &line;
    bool splits = asked->split_column &&
                  criteria_has(specimen, line_data_offset(press) + asked->split_column - 1,
                               (struct constant){press->split_text, press->split_length});
    if (!asked->split_change.length)
        return splits;
    press->scratch.size = 0;
    criteria_text(&press->layout, specimen->record, press->split_change.field, &press->scratch);
    struct test test = {.first = &press->split_change};
    return (press->scratch.size > 0 && passes(press, &test, specimen)) || splits;
}

/* The first record of a report, or of its delimiter, may name it. */
static void read_first_record(struct press *press, const struct record *record)
{
    const struct description *now = &press->now;
    press_name_report(press, record, now->rstack.hrptna, (struct field){0});
    press->scratch.size = 0;
    if (now->rstack.acctinfo.length)
        criteria_text(&press->layout, record, now->rstack.acctinfo, &press->scratch);
    text_copy(press->report.acctinfo, sizeof press->report.acctinfo,
              buffer_string(&press->scratch));
}

/* Starts a report if the record calls for one. True if it is a delimiter, and so no data. */
static bool stack(struct press *press, struct specimen *specimen)
{
    const struct record *record = specimen->record;
    bool matches = passes(press, &press->now.rstack.test, specimen);
    bool delimiter = matches && press->now.rstack.delimiter;
    bool printed = delimiter && press->now.rstack.print;
    matches |= splits_as_asked(press, record) || record->marks.starts_report;

    if (delimiter ? !press->in_delimiter : matches && press->report.has_data) {
        press_end_report(press);
        *specimen = specimen_of(press, record);
    }
    bool opens_file = !press->file_begun && !packet_is_djde(press, record);
    press->file_begun |= opens_file || matches;
    if (matches ? !press->in_delimiter : opens_file)
        read_first_record(press, record);
    if (printed)
        tray_keep_record(press, &press->delimiter_lines, record, line_data_offset(press));
    if (press->in_delimiter && !delimiter) {
        if (stacker_wants_next(&press->stacker))
            tray_print(press, "delimiter", &press->delimiter_lines);
        press->delimiter_lines.size = 0;
    }
    press->in_delimiter = delimiter;
    if (press->split_change.field.length && !press->report.named) {
        struct record line = as_printed(press, record);
        press_name_report(press, &line, press->split_change.field, (struct field){0});
    }
    return delimiter;
}

/* Whether the record prints, as far as RSUSPEND and RRESUME go. */
static bool is_awake(struct press *press, const struct specimen *specimen)
{
    const struct description *now = &press->now;
    bool was_awake = !press->report.suspended;
    bool suspends = passes(press, &now->rsuspend.test, specimen);
    bool resumes = passes(press, &now->rresume.test, specimen);
    if (!(was_awake ? suspends : resumes))
        return was_awake;
    press->report.suspended = was_awake;
    if (!now->rresume.test.first)
        note_once(press->findings, "jsl", specimen->record->place,
                  "RSUSPEND stops the printing here, and the job has no RRESUME, so the rest of "
                  "the report is left out. Add an RRESUME if that is not meant.");
    return (was_awake ? now->rsuspend.begins_next : now->rresume.begins_next) == was_awake;
}

/* A header page is known only once part of it has been set. */
static void open_at_banner(struct press *press, const struct record *record)
{
    const struct description *start = press->start;
    if (memcmp(&press->now.line.data, &start->line.data, sizeof start->line.data) != 0)
        note_once(press->findings, "djde", record->place,
                  "This banner page is printed, down to here, with the DATA that a DJDE gave the "
                  "report before it. Restore DATA with a DJDE at the end of that report.");
    press_close_report(press);
}

/* The first match on a page makes it a header, or a trailer if the job has those. */
static void take_banner(struct press *press, const struct record *record)
{
    struct press_report *report = &press->report;
    int wanted = press->now.banner.hcount;
    if (!press->on_banner) {
        bool heads = !report->past_headers && (report->headers < wanted || wanted == 0);
        if (press->now.banner.tcount > 0 && (!heads || wanted == 0)) {
            report->trailers++;
        } else {
            if (!heads)
                open_at_banner(press, record);
            report->headers++;
        }
    }
    press->on_banner = true;
    if (report->trailers == 0)
        press_name_report(press, record, press->now.banner.hjobno, press->now.banner.hrptna);
}

bool logic_before_move(struct press *press)
{
    if (!press->rpage_due || press->now.rpage.when != WHEN_NOW)
        return false;
    if (press->carriage.page.last_line > 0)
        carriage_turn(&press->carriage);
    press->carriage.line = (unsigned)press->now.line.vfu.tof;
    return true;
}

void logic_after_move(struct press *press, const struct record *record, bool prints)
{
    const struct description *now = &press->now;
    struct page *page = &press->carriage.page;
    if (press->banner_due)
        take_banner(press, record);
    if (press->rpage_due)
        *(now->rpage.when == WHEN_BOTTOM ? &press->next_side : &page->side) =
            (enum side)now->rpage.side;
    press->banner_due = press->rpage_due = false;
    if (!press->report.offset_due || !prints)
        return;
    press->report.offset_due = false;
    page->side = SIDE_NUFRONT;
    struct buffer line = {0};
    criteria_text(&press->layout, record, (struct field){line_data_offset(press), 60}, &line);
    const char *text = buffer_string(&line);
    text_copy(page->bookmark, sizeof page->bookmark, text + strspn(text, " "));
    buffer_free(&line);
}

static void print(struct press *press, const struct specimen *specimen)
{
    press->rpage_due = passes(press, &press->now.rpage.test, specimen);
    press->banner_due = passes(press, &press->now.banner.test, specimen);
    (press->layout.print ? press->layout.print : line_obey)(press, specimen->record);
    press->report.records++;
}

void logic_record(struct press *press, const struct record *whole)
{
    press->record_code = whole->marks.charset;
    press->layout.charset = press->record_code ? press->record_code : press->job_code;
    struct bytes data =
        press->layout.print ? whole->data : record_without_line_end(&press->layout, whole->data);
    /* Few records change, and to copy one that has only just been written stalls the processor. */
    const struct record *record = whole;
    struct record shortened;
    if (data.size != whole->data.size) {
        shortened = *whole;
        shortened.data = data;
        record = &shortened;
    }
    press->serial++;
    struct specimen specimen = specimen_of(press, record);
    struct press_report *report = &press->report;
    const struct description *now = &press->now;

    bool delimiter = stack(press, &specimen);
    /* An aborted report is still set, since its end may be known only by page or line. */
    if ((!report->suspended && packet_take(press, record)) || delimiter)
        return;
    report->has_data = true;
    report->after_packet = false;
    report->offset_due |= passes(press, &now->roffset.test, &specimen);
    bool selected = passes(press, &now->rselect, &specimen) || !now->rselect.first;
    if (!passes(press, &now->rdelete, &specimen) && selected && is_awake(press, &specimen))
        print(press, &specimen);
}
