/* OS Writer tapes: chapter 12 of the Xerox manual. One standard labelled file holds many reports.
 * Each banner page opens with a skip to channel OSCHN, and these skips are all that divides them:
 * the first OSHDP of a report are its headers, and the next OSTLP its trailers. */
#include "host/host.h"
#include "report/press.h"
#include "tape/standard.h"

enum {
    TOP_CHANNEL = 1,
    USUAL_CHANNEL = 9,
    SHORTEST_ROW = 40, /* of the asterisks or zeros on a perforation */
};

/* In `press->report.host`, and so zero at the start of each report. */
enum {
    HEADERS,
    TRAILERS,
    PAGES,   /* skips to the top of a page since the last banner's skip */
    PRINTED, /* whether a line has been printed since the last skip of either kind */
    BEGUN,   /* whether one has been printed at all */
};

/* One skip to the top starts the banner page itself; a second has left it. */
static bool has_left_banner(const uint64_t *state)
{
    return state[PAGES] > 1;
}

static void note_miscount(struct press *press, const struct record *record)
{
    note_warning(press->findings, "option-contradicted", record->place,
                 "More pages follow a trailer banner than OSTLP=%d allows, so it may have been a "
                 "header, and two reports are printed as one. Check OSHDP and OSTLP.",
                 press->start->volume.ostlp);
}

/* Counts a banner page to the current report. False if it is the next report's. */
static bool count_banner(struct press *press, const struct record *record)
{
    uint64_t *state = press->report.host;
    uint64_t headers = (uint64_t)press->start->volume.oshdp;
    uint64_t trailers = (uint64_t)press->start->volume.ostlp;
    bool among_headers = state[HEADERS] > 0 && !state[TRAILERS] && !has_left_banner(state);
    if (state[TRAILERS] && state[TRAILERS] + state[PAGES] > trailers + 1)
        note_miscount(press, record);
    if (!state[BEGUN] || (among_headers && state[HEADERS] < headers))
        state[HEADERS]++;
    else if (state[TRAILERS] < trailers && !(state[TRAILERS] && has_left_banner(state)))
        state[TRAILERS]++;
    else
        return false;
    state[PAGES] = 0;
    return true;
}

/* Without header banners, a report starts on the page after the last trailer. */
static bool count_page(struct press *press)
{
    uint64_t *state = press->report.host;
    state[PAGES]++;
    return press->start->volume.oshdp > 0 || !state[TRAILERS] || !has_left_banner(state) ||
           state[TRAILERS] < (uint64_t)press->start->volume.ostlp;
}

static void watch_skip(struct press *press, const struct record *record, struct motion motion)
{
    uint64_t *state = press->report.host;
    bool banner = motion.count == press->start->volume.oschn;
    if (motion.kind != MOTION_SKIP || (!banner && motion.count != TOP_CHANNEL))
        return;
    /* A skip that only repeats the one before it starts no page. */
    bool repeats = !state[PRINTED] && (banner ? state[HEADERS] && !state[PAGES] : state[PAGES] > 0);
    if (!repeats && !(banner ? count_banner(press, record) : count_page(press))) {
        press_end_report(press);
        press->report.has_data = true;
        state[HEADERS] = banner;
    }
    state[PRINTED] = false;
}

static void print(struct press *press, const struct record *whole)
{
    uint64_t *state = press->report.host;
    struct record record = *whole;
    record.data = record_without_line_end(&press->layout, record.data);
    struct pcc_action action = line_action(press, &record);
    watch_skip(press, &record, action.before);
    state[PRINTED] |= action.prints;
    state[BEGUN] |= action.prints;
    if (action.after.kind != MOTION_SKIP) {
        line_obey(press, &record);
        return;
    }
    /* A machine code prints the last line of one report, and then skips to the next one's banner.
     */
    struct pcc_action skip = PCC_SK_N(action.after.count);
    action.after = (struct motion){0};
    line_print(press, &record, &action, line_text(press, &record));
    watch_skip(press, &record, skip.before);
    line_print(press, &record, &skip, bytes_of(""));
}

static enum verdict survey(struct survey *survey)
{
    enum verdict verdict = survey_line_data(survey);
    survey->layout.print = print;
    return verdict;
}

/* What the file's first records show, up to the first that is no part of a perforation. */
struct opening {
    const struct layout *layout;
    bool skipped; /* to the usual channel */
    unsigned rows;
    bool over;
};

static bool is_row(const struct charset *charset, struct bytes text)
{
    text = bytes_trim(text, charset->blank);
    uint8_t last = bytes_at(text, text.size - 1);
    return text.size >= SHORTEST_ROW && bytes_all(text, last) &&
           (charset->plain[last] == '*' || charset->plain[last] == '0');
}

static void look_at_record(void *context, const struct record *record)
{
    struct opening *opening = context;
    const struct pcc_action *action = &opening->layout->pcc->actions[bytes_at(record->data, 0)];
    opening->skipped |= pcc_channel(action) == USUAL_CHANNEL;
    opening->over |= !action->assigned;
    if (opening->over || !action->prints)
        return;
    bool row = opening->skipped && is_row(opening->layout->charset, bytes_from(record->data, 1));
    opening->rows += row;
    opening->over = !row;
}

static void read_second_header(const struct block *block, struct layout *layout)
{
    static const struct label_field fields[] = {
        {"format", 5, 5}, {"record_length", 11, 15}, {"control", 37, 37}, {0}};
    struct label label;
    label_decode(&label, block, layout->charset);
    label.fields = fields;
    int64_t length = label_number(&label, "record_length");
    if (!label_is(&label, "HDR2") || length <= 0)
        return;
    layout->length = (size_t)length;
    layout->structure =
        label_flag(&label, "format") == 'F' ? &structure_fixed : &structure_variable;
    layout->pcc = label_flag(&label, "control") == 'M' ? &pcc_ibm1403 : &pcc_ansi;
}

/* The labels are those of any OS tape, so the signature is the first banner. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    const struct sample *start = &tape->reel.start;
    struct layout layout = {.charset = tape->ebcdic};
    struct opening opening = {.layout = &layout};
    struct deblocker deblocker = {.layout = &layout, .emit = look_at_record, .context = &opening};
    struct label first;
    if (!standard_probe(tape, tape->ebcdic, &first))
        return;
    bool in_data = false;
    for (size_t i = 0; i < sample_count(start) && !opening.over; i++) {
        struct block block = sample_block(start, i);
        if (block.kind == BLOCK_MARK)
            in_data = layout.structure != NULL;
        else if (in_data)
            records_split(&deblocker, &block);
        else
            read_second_header(&block, &layout);
    }
    records_finish(&deblocker);
    if (opening.rows > 0)
        *recognition = (struct recognition){
            FIT_LIKELY, "DFLT",
            "it opens with a banner's row at channel 9; if trailer banners come out as reports of "
            "their own, give --jde H1T1"};
}

const struct host host_oswtr = {
    .name = "oswtr",
    .title = "IBM OS Writer",
    .keywords = "OSWTR",
    .library = "OSWTR",
    .probe = probe,
    .prepare = host_prepare_standard,
    .survey = survey,
};
