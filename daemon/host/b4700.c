/* Burroughs medium systems: chapter 8 of the Xerox manual. A printer backup record is four digits
 * of carriage control and 132 characters, and there are up to six in a block. */
#include "base/text.h"
#include "host/burroughs.h"
#include "host/tally.h"
#include "report/press.h"

enum {
    CONTROL_SIZE = 4,
    COLUMNS = 132,
    RECORD_SIZE = CONTROL_SIZE + COLUMNS,
    BLOCK_SIZE = 6 * RECORD_SIZE,
    LAST_CHANNEL = 11,
    NO_PRINT = 20,
};

/* The two-digit number at `at`, in EBCDIC or in the code of the text; else -1. */
static int two_digits(const struct charset *charset, struct bytes control, size_t at)
{
    int value = 0;
    for (size_t i = at; i < at + 2; i++) {
        uint8_t byte = bytes_at(control, i);
        int digit = byte >= 0xF0 ? byte - 0xF0 : charset->plain[byte] - '0';
        if (i >= control.size || digit < 0 || digit > 9)
            return -1;
        value = value * 10 + digit;
    }
    return value;
}

/* Table 8-1: the lines to space, then the channel to skip to, plus 20 for not printing. */
static struct pcc_action read_control(const struct layout *layout, struct bytes control)
{
    int lines = two_digits(layout->charset, control, 0);
    int code = two_digits(layout->charset, control, 2);
    int channel = code >= NO_PRINT ? code - NO_PRINT : code;
    if (lines < 0 || code < 0 || channel > LAST_CHANNEL || (lines && channel))
        return (struct pcc_action){0};
    struct motion motion = {channel ? MOTION_SKIP : MOTION_SPACE, (uint8_t)(channel + lines)};
    return (struct pcc_action)PCC_ACTION(.prints = code < NO_PRINT, .after = motion);
}

const struct pcc_table pcc_b4700 = {
    .name = "b4700",
    .title = "Burroughs four-digit control",
    .has_byte = true,
    .read = read_control,
    .fallback = PCC_P_SP(1),
};

struct shape {
    size_t records;
    size_t valid;  /* those that start with a control */
    size_t moving; /* those whose control moves the paper, as a column of zeros would not */
    size_t odd_blocks;
};

/* Of the blocks from `first` to the next tape mark, read as printer backup. */
static struct shape measure(const struct sample *sample, size_t first,
                            const struct charset *charset)
{
    struct layout layout = {.charset = charset};
    struct shape shape = {0};
    for (size_t i = first; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        if (block.kind == BLOCK_MARK)
            break;
        shape.odd_blocks += block.data.size > BLOCK_SIZE;
        for (size_t at = 0; at + RECORD_SIZE <= block.data.size; at += RECORD_SIZE) {
            struct pcc_action action = read_control(&layout, bytes_from(block.data, at));
            shape.records++;
            shape.valid += action.assigned;
            shape.moving += action.after.count > 0;
        }
    }
    return shape;
}

static bool is_backup(struct shape shape)
{
    return shape.valid > 0 && shape.valid * 4 >= shape.records * 3;
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct charset code;
    struct label label;
    size_t first = burroughs_first_data(tape);
    struct shape shape = measure(&tape->reel.start, first, tape->ebcdic);
    if (burroughs_label_find(tape, &code, &label)) {
        bool backup = burroughs_label_says_backup(&label) || is_backup(shape);
        *recognition =
            (struct recognition){backup ? FIT_CERTAIN : FIT_LIKELY, backup ? "DFLT" : "LINES",
                                 "its first block is a Burroughs LABEL record"};
    } else if (is_backup(shape) && !shape.odd_blocks && shape.moving * 4 >= shape.valid &&
               sample_block(&tape->reel.start, first).data.size % RECORD_SIZE == 0) {
        *recognition = (struct recognition){
            FIT_LIKELY, "DFLT", "its 136-byte records start with four digits of carriage control"};
    }
}

/* One tape may hold both kinds of file, and the job's DATA suits only one of them. */
static void print_other_kind(struct press *press, const struct record *record)
{
    struct field data = press->now.line.data;
    press->now.line.data = press->layout.pcc == &pcc_b4700
                               ? (struct field){CONTROL_SIZE, COLUMNS}
                               : (struct field){press->layout.pcc->has_byte, INT16_MAX};
    line_obey(press, record);
    press->now.line.data = data;
}

static enum verdict survey_backup(struct survey *survey, bool ascii)
{
    const struct description *job = survey->description;
    struct layout *layout = &survey->layout;
    if (ascii && !survey->charset)
        survey->charset = survey->tape->ascii;
    burroughs_assume_code(survey);
    bool unframed = survey->framing >= FRAMING_RECORDS;
    survey_from_job(survey, unframed ? &structure_fixed : &structure_described, &pcc_b4700);
    layout->unframed = unframed;
    if (!job->record.length && !job->asked.record.length) {
        layout->length = RECORD_SIZE;
        layout->record.length = RECORD_SIZE;
    }
    if (!job->line.data.length)
        layout->print = print_other_kind;

    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    if (survey->forced || is_backup(measure(survey->sample, 0, layout->charset)) ||
        !tally_is_binary(&tally))
        return VERDICT_PRINT;
    error_format(&survey->why, 0, "it holds no printer backup records, and no text in %s",
                 layout->charset->name);
    return VERDICT_NOT_PRINT;
}

/* A file of another kind, on a tape that was recognised by its printer backup. */
static enum verdict survey_stranger(struct survey *survey)
{
    const struct description *job = survey->description;
    struct description plain = *job;
    plain.block.length = plain.record.length = 0;
    plain.record.structure = 0;
    plain.line.pcc = NULL;
    survey->description = &plain;
    enum verdict verdict = burroughs_survey_lines(survey);
    survey->description = job;
    survey->layout.print = print_other_kind;
    return verdict;
}

static enum verdict survey_file(struct survey *survey)
{
    const struct description *job = survey->description;
    const struct tape *tape = survey->tape;
    const struct pcc_table *pcc = job->asked.pcc ? job->asked.pcc : job->line.pcc;
    struct shape shape = measure(survey->sample, 0, tape->ebcdic);
    bool ascii = !is_backup(shape) && is_backup(measure(survey->sample, 0, tape->ascii));
    bool named = survey->labels && strstr(tape_file(tape)->name, "BACKUP") && shape.valid > 0;
    bool backup = is_backup(shape) || ascii || named;
    if (survey->framing == FRAMING_LINES)
        return survey_line_data(survey);
    if (pcc == &pcc_b4700 && !backup && tape->state[BURROUGHS_RECOGNISED])
        return survey_stranger(survey);
    if (pcc ? pcc == &pcc_b4700 : backup)
        return survey_backup(survey, ascii);
    if (backup)
        note_warning(survey->findings, "option-contradicted", survey_place(survey),
                     "The job says %s, which is obeyed, but this is a printer backup file. To "
                     "read it as one, give --jdl B4700 --jde DFLT.",
                     pcc->title);
    return burroughs_survey_lines(survey);
}

const struct host host_b4700 = {
    .name = "b4700",
    .title = "Burroughs medium systems",
    .keywords = "B2500 B2700 B3500 B3700 B4700",
    .library = "B4700",
    .probe = probe,
    .prepare = burroughs_prepare,
    .survey = survey_file,
};
