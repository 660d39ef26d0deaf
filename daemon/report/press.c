#include "report/press.h"

#include "base/text.h"

static void on_turn(void *context)
{
    struct press *press = context;
    struct press_report *report = &press->report;
    struct page *page = &press->carriage.page;
    bool banner = press->on_banner;
    report->past_headers |= !banner && page_strike_count(page) > 0;
    stacker_page(&press->stacker, page, &press->now);
    page->side = press->next_side ? press->next_side : page->side;
    press->next_side = SIDE_ANY;
    press->on_banner = false;
    press->turned = true;
    if (banner && report->trailers > 0 && report->trailers == press->now.banner.tcount)
        press_close_report(press);
}

void press_set_job(struct press *press, const struct description *start)
{
    press->start = start;
    press->now = press->next_page = *start;
}

void press_init(struct press *press, const struct sink *sink, const struct limits *limits,
                struct error *error)
{
    const struct asked *asked = &press->start->asked;
    press->stacker = (struct stacker){sink, error, asked->reports, .limits = limits};
    press->carriage = (struct carriage){.turned = on_turn, .context = press};
    press->typesetter = (struct typesetter){
        .carriage = &press->carriage,
        .layout = &press->layout,
        .findings = press->findings,
        .can_show = sink ? sink->can_show : NULL,
    };
    press_set_job(press, press->start);
    struct bytes text = bytes_of(asked->split_text);
    for (size_t at = 0; at < text.size && press->split_length < CONSTANT_MAX;)
        press->split_text[press->split_length++] = (struct unit){utf8_next(text, &at), -1};
}

static void adopt_code(struct press *press, const struct charset *code)
{
    press->stacker.charset = press->job_code = code;
    /* The press's EBCDIC is code page 037, which has each character of Latin-1 and no other. */
    uint8_t from_latin1[256] = {0};
    for (size_t byte = 0; byte < 256; byte++)
        from_latin1[(uint8_t)press->ebcdic->unicode[byte]] = (uint8_t)byte;
    for (size_t byte = 0; byte < 256; byte++)
        press->to_ebcdic[byte] =
            code->unicode[byte] < 256 ? from_latin1[code->unicode[byte]] : 0xFF;
}

/* A job that a DJDE has switched to may have another code or control than the file's. */
static void take_up_description(struct press *press)
{
    const struct description *now = &press->now;
    const struct description *start = press->start;
    const struct charset *code = press->base->charset;
    if (now->volume.code != start->volume.code && now->volume.code && !now->asked.codepage[0] &&
        press->base->structure != &structure_lines)
        code = now->volume.code;
    if (code != press->job_code)
        adopt_code(press, code);
    press->layout = *press->base;
    press->layout.charset = press->record_code ? press->record_code : code;
    if (now->line.pcc != start->line.pcc && !now->asked.pcc)
        press->layout.pcc = now->line.pcc ? now->line.pcc : &pcc_ansi;
    carriage_load(&press->carriage, &now->line.vfu, impose_lines(now), press->layout.pcc);
}

void press_settle(struct press *press)
{
    struct carriage *carriage = &press->carriage;
    bool empty = page_strike_count(&carriage->page) == 0;
    if (press->page_pending && (press->turned || empty)) {
        press->now = press->next_page;
        press->page_pending = false;
        carriage->page.side = press->next_side ? press->next_side : carriage->page.side;
        press->next_side = SIDE_ANY;
    }
    /* A skip that has turned the page has placed the line by the old form. */
    bool placed = press->turned;
    press->turned = false;
    take_up_description(press);
    /* From a line that has been printed, it is the next move that overflows. */
    if (carriage->line > (unsigned)press->now.line.vfu.bof &&
        (empty || carriage->line > carriage->page.last_line))
        carriage_turn(carriage);
    else if (carriage->line < (unsigned)press->now.line.vfu.tof && empty && !placed)
        carriage->line = (unsigned)press->now.line.vfu.tof;
}

/* It is called in mid-line, while `scratch` may hold the line's text. */
void press_name_report(struct press *press, const struct record *record, struct field first,
                       struct field second)
{
    struct buffer name = {0};
    for (int i = 0; i < 2 && !press->report.named && press->stacker.report.pages == 0; i++) {
        if ((i ? second : first).length) {
            buffer_text(&name, " ");
            criteria_text(&press->layout, record, i ? second : first, &name);
        }
    }
    const char *text = name.size > 0 ? buffer_string(&name) : "";
    text += strspn(text, " ");
    if (text[0]) {
        struct report *report = &press->stacker.report;
        text_format(report->name, sizeof report->name, "%.*s",
                    (int)bytes_trim(bytes_of(text), ' ').size, text);
        text_copy(press->stacker.bookmark, sizeof press->stacker.bookmark, report->name);
        press->report.named = true;
    }
    buffer_free(&name);
}

static void open_report(struct press *press)
{
    press->report = (struct press_report){.errors_before = press->findings->errors};
    press->stacker.report = press->file_report;
    if (!press->stacker.bookmark[0])
        text_copy(press->stacker.bookmark, sizeof press->stacker.bookmark, press->file_report.name);
}

void press_close_report(struct press *press)
{
    packet_abandon(press);
    if (press->page_pending && press->report.packets > 0 && !press->report.aborted)
        note_warning(
            press->findings, "djde", press->pending_place,
            "This DJDE was to act from the next page, but its report ended first. If it is "
            "meant for the next report, it must come after the record that starts that.");
    bool unwanted = press->stacker.report.pages ? press->stacker.unwanted
                                                : !stacker_wants_next(&press->stacker);
    uint64_t pages = stacker_end_report(&press->stacker, &press->now, press->report.aborted);
    bool complete =
        press->findings->errors == press->report.errors_before && !press->report.damaged;
    if (unwanted)
        press->djde_lines.size = 0;
    tray_print(press, "djde", &press->djde_lines);
    if (pages > 0 && press->now.jde && (press->now.acct.user || !complete))
        tray_print_accounting(press, pages, complete);

    open_report(press);
    if (press->changed) {
        press->next_page = *press->start;
        press->page_pending = press->turned = true;
    }
    press->changed = false;
}

void press_end_report(struct press *press)
{
    if (press->report.aborted)
        page_clear(&press->carriage.page);
    press->report.trailers = 0;
    carriage_turn(&press->carriage);
    press->carriage.page.side = SIDE_ANY;
    press_close_report(press);
    if (press->page_pending)
        press_settle(press);
    carriage_start(&press->carriage, press->layout.pcc);
}

void press_begin_file(struct press *press, const struct layout *layout, const struct report *report)
{
    const struct asked *asked = &press->start->asked;
    press->base = layout;
    press->job_code = press->record_code = NULL;
    press->file_report = *report;
    press->file_begun = false;
    take_up_description(press);
    open_report(press);
    carriage_start(&press->carriage, press->layout.pcc);
    press->split_change = (struct criterion){
        .kind = CRITERION_CHANGE,
        .field = {line_data_offset(press) + asked->split_change.offset - 1,
                  asked->split_change.length},
        .relation = RELATION_NE,
    };
}

void press_end_file(struct press *press)
{
    if (press->in_delimiter && stacker_wants_next(&press->stacker))
        tray_print(press, "delimiter", &press->delimiter_lines);
    press->delimiter_lines.size = 0;
    press->in_delimiter = false;
    press_end_report(press);
    press->stacker.bookmark[0] = '\0';
    press->memory.saved.size = 0;
}

void press_free(struct press *press)
{
    stacker_free(&press->stacker);
    page_free(&press->carriage.page);
    typeset_free(&press->typesetter);
    struct buffer *buffers[] = {&press->memory.saved,    &press->packet,     &press->packet_places,
                                &press->delimiter_lines, &press->djde_lines, &press->scratch};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
