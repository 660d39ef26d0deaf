/* DEC PDP-11 tapes as FLX writes them: chapter 15 of the Xerox manual. A file is one stream of
 * ASCII, and a record is whatever stands before each code that moves the carriage. */
#include "host/rsx11.h"

#include "base/text.h"
#include "host/tally.h"
#include "report/press.h"

enum { TAB_WIDTH = 8, USUAL_COLUMNS = 132, CONTROL_Z = 032 };

/* Table 15-3. The code that ended a record is in its marks. */
static const struct pcc_action codes[] = {
    [012] = PCC_P_SP(1), [013] = PCC_P_SK(7), [014] = PCC_P_SK(1),
    [015] = PCC_P_SP(0), [020] = PCC_P_SK(2), [021] = PCC_P_SK(3),
    [022] = PCC_P_SK(4), [023] = PCC_P_SK(5), [024] = PCC_P_SK(6),
};

/* These say only where a report starts. */
#define STREAM_TABLE .name = "none", .title = "DEC control codes", .fallback = PCC_P_SP(1)
static const struct pcc_table from_bottom = {STREAM_TABLE, .starts_at_bof = true};
static const struct pcc_table from_top = {STREAM_TABLE};

static bool ends_record(uint8_t byte)
{
    return byte < COUNT_OF(codes) && codes[byte].assigned;
}

/* Tab stops count from the first byte that prints, whose offset is the layout's context. */
static void gather_tab(struct deblocker *deblocker)
{
    const struct layout *layout = deblocker->layout;
    size_t origin = (size_t)(*(const uint64_t *)layout->context);
    do
        records_gather(deblocker, (struct bytes){&layout->charset->blank, 1});
    while (deblocker->pending.size > origin && (deblocker->pending.size - origin) % TAB_WIDTH);
}

static void split_stream(struct deblocker *deblocker, struct bytes data)
{
    while (data.size > 0) {
        size_t run = 0;
        while (run < data.size && data.data[run] != 0 && data.data[run] != '\t' &&
               !ends_record(data.data[run]))
            run++;
        if (!deblocker->spanning)
            records_locate(deblocker, data);
        if (run > 0)
            records_gather(deblocker, bytes_slice(data, 0, run));
        uint8_t code = bytes_at(data, run);
        if (code == '\t') {
            gather_tab(deblocker);
        } else if (code != 0) {
            deblocker->marks.words[0] = code;
            records_emit_pending(deblocker);
        }
        data = bytes_from(data, run + 1);
    }
}

/* The last line needs no code, and DEC's editors may leave a Ctrl-Z after it. */
static void flush_stream(struct deblocker *deblocker)
{
    deblocker->pending.size = bytes_trim(buffer_bytes(&deblocker->pending), CONTROL_Z).size;
    deblocker->marks.words[0] = '\n';
    if (deblocker->pending.size > 0)
        records_emit_pending(deblocker);
    deblocker->spanning = false;
}

static const struct structure structure_stream = {"FLX stream", 0, split_stream, flush_stream};

static void print_stream(struct press *press, const struct record *record)
{
    static const struct pcc_action wrap = PCC_P_SP(1);
    struct pcc_action last = codes[record->marks.words[0]];
    if (press->report.records == 0 && record->data.size == 0 && record->marks.words[0] == '\f') {
        /* It is deleted; but whoever wrote it meant the top of a page, even under INITIAL=BOF. */
        press->carriage.line = (unsigned)press->now.line.vfu.tof;
        return;
    }
    /* The empty record between two codes is no second pass over the line, nor a line of its own
     * before a skip. */
    last.prints = record->data.size > 0 || (press->carriage.prints == 0 && pcc_channel(&last) < 0);

    int length = press->now.line.data.length;
    size_t width = length ? (size_t)length : USUAL_COLUMNS;
    struct record head = *record;
    head.data = bytes_slice(record->data, 0, (size_t)line_data_offset(press) + width);
    struct bytes text = line_text(press, &head);
    for (struct bytes rest = bytes_from(record->data, head.data.size); rest.size > 0;
         rest = bytes_from(rest, width)) {
        line_print(press, record, &wrap, text);
        text = bytes_slice(rest, 0, width);
    }
    line_print(press, record, &last, text);
}

/* As in the stream, nothing is cut off for being beyond a width that the job did not give. */
static void print_listing(struct press *press, const struct record *record)
{
    struct record line = *record;
    line.data = record_without_line_end(&press->layout, record->data);
    if (line.data.size <= 1 + USUAL_COLUMNS || press->now.line.data.length) {
        line_obey(press, &line);
        return;
    }
    struct pcc_action action = line_action(press, &line);
    line_print(press, &line, &action, bytes_from(line.data, 1));
}

static bool has_channel_codes(struct bytes data)
{
    for (size_t i = 0; i < data.size; i++) {
        if (ends_record(data.data[i]) && pcc_channel(&codes[data.data[i]]) > 1)
            return true;
    }
    return false;
}

/* Plain text is the rule on these tapes, so most lines must space, and not only by ' ' and '-'. */
static bool shows_asa(const struct layout *lines, const struct sample *sample)
{
    struct tally tally;
    bool telling;
    tally_take(&tally, lines, sample);
    const struct pcc_table *table = tally_detect(&tally, &telling);
    return table && tally_spacing(&tally, table) * 2 >= tally.records &&
           tally.first_bytes['1'] + tally.first_bytes['0'] + tally.first_bytes['+'] > 0 &&
           !has_channel_codes(buffer_bytes(&sample->data));
}

static bool leaves_control_open(const struct description *job)
{
    return !job->line.pcc && !job->line.data.length && !job->line.fontindex.used;
}

/* FLX copies a FORTRAN listing as it is, with its ASA control still in column 1. */
static bool is_listing(const struct survey *survey, const struct layout *lines)
{
    const struct description *job = survey->description;
    if (job->asked.pcc)
        return job->asked.pcc->has_byte;
    if (!leaves_control_open(job))
        return job->line.pcc == &pcc_ansi && !job->line.fontindex.used &&
               (job->line.data.offset > 0 || !job->line.data.length);

    if (!shows_asa(lines, survey->sample))
        return false;
    note_info(survey->findings, "guessed-control", survey_place(survey),
              "The lines show ASA control in column 1, which is obeyed. To print that column "
              "instead, give --jdl RSX11 --jde STREAM.");
    return true;
}

/* What the job or the tape suggests, and a stream of text does not bear out. */
static void note_doubts(const struct survey *survey)
{
    const struct description *job = survey->description;
    struct block first = sample_block(survey->sample, 0);
    uint8_t digit = bytes_at(first.data, 0);
    if (tape_file(survey->tape)->claim.format == 'D' && digit >= '0' && digit <= '9')
        note_warning(survey->findings, "option-contradicted", first.place,
                     "The label says that each record starts with its length, but HOST=RSX11 reads "
                     "a stream of text. If numbers litter the pages, leave out --jdl.");
    if (job->line.pcc && !job->line.data.length && !job->line.fontindex.used && !job->asked.pcc)
        note_once(survey->findings, "line-cut", first.place,
                  "The first character of each line is outside DATA=(1,132), the default, and is "
                  "not printed. Give LINE DATA=(0,132).");
}

static enum verdict survey_stream(struct survey *survey)
{
    const struct description *job = survey->description;
    struct layout *layout = &survey->layout;
    bool open = leaves_control_open(job);
    survey_from_job(survey, &structure_stream, open ? &from_top : &from_bottom);
    if (layout->pcc == &pcc_none)
        layout->pcc = open ? &from_top : &from_bottom;
    layout->charset = survey->charset ? survey->charset : survey->tape->ascii;
    layout->unframed = survey->framing >= FRAMING_RECORDS;
    layout->print = print_stream;
    layout->context = survey->state;
    survey->state[0] = (uint64_t)job->line.data.offset;

    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    if (tally_is_binary(&tally) && !survey->forced) {
        error_format(&survey->why, 0, "it holds binary data, not a stream of text");
        return VERDICT_NOT_PRINT;
    }
    struct layout lines = *layout;
    lines.structure = &structure_lines;
    lines.pcc = job->asked.pcc && job->asked.pcc != &pcc_ansi ? job->asked.pcc : tally_asa(&tally);
    lines.print = print_listing;
    if (is_listing(survey, &lines))
        *layout = lines;
    else
        note_doubts(survey);
    return VERDICT_PRINT;
}

const struct host host_rsx11 = {
    .name = "rsx11",
    .title = "DEC FLX (DOS-11)",
    .keywords = "RSX11",
    .library = "RSX11",
    .probe = rsx11_probe,
    .prepare = rsx11_prepare,
    .survey = survey_stream,
};
