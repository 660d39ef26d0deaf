/* Burroughs large systems: chapter 9 of the Xerox manual. A printer backup block is 300 six-byte
 * words. Each record starts with a control word, the IOCW, and one of zeros ends the block:
 *
 *     byte 0   06 to print, 0E not to; without the 02 the text is in BCD
 *     byte 1   the channel to skip to
 *     byte 2   40 to space one line, 80 or C0 to space two
 *     byte 3   bits 3 to 1: the residual characters of a last word that is not full
 *     4 and 5  the words that follow
 */
#include "base/text.h"
#include "host/burroughs.h"
#include "host/records_described.h"
#include "report/press.h"

enum {
    WORD = BURROUGHS_WORD,
    BLOCK_SIZE = 300 * WORD,
    PRINTS = 0x06,
    MOVES_ONLY = 0x0E,
    EIGHT_BIT = 0x02,
    LAST_CHANNEL = 11,
    LINE_UP_WORDS = 12,
    LINE_UP_FLAG_AT = 3 * WORD,
    MESSAGE_MARK = 0x15,
};

/* No source settles what a residual count means, so each file is tried. */
enum residue {
    RESIDUE_USED,      /* the characters in use in the last word that is counted */
    RESIDUE_POSTAMBLE, /* the characters to spare in that word */
    RESIDUE_EXTRA,     /* the characters in use in one more word, which is not counted */
};

static const struct frame iocw_frame = {
    .lthfld = 2,
    .offset = 4,
    .lmult = WORD,
    .adjust = WORD,
    .preamble = WORD,
    .structure = 'V',
    .blocked = true,
};

/* Table 9-1, on the first three bytes of an IOCW. */
static struct pcc_action action_of(uint32_t control)
{
    uint32_t kind = control >> 16;
    uint8_t channel = (uint8_t)(control >> 8);
    uint8_t spacing = (uint8_t)control;
    if ((kind != PRINTS && kind != MOVES_ONLY) || channel > LAST_CHANNEL || spacing & 0x3F ||
        (channel && spacing))
        return (struct pcc_action){0};
    struct motion motion = {channel ? MOTION_SKIP : MOTION_SPACE,
                            (uint8_t)(channel + size_min(spacing >> 6, 2))};
    return (struct pcc_action)PCC_ACTION(.prints = kind == PRINTS, .after = motion);
}

static uint32_t control_of(struct bytes record)
{
    return bytes_be32(record, 0) >> 8;
}

static size_t residue_of(struct bytes record)
{
    size_t count = bytes_at(record, 3) >> 1 & 7;
    return count < WORD ? count : 0;
}

static struct pcc_action read_control(const struct layout *layout, struct bytes control)
{
    (void)layout;
    return action_of(control_of(control));
}

/* The IOCW is a preamble, so the user portion has no control byte. */
const struct pcc_table pcc_b6700 = {
    .name = "b6700",
    .title = "Burroughs IOCW control",
    .read = read_control,
    .fallback = PCC_P_SP(1),
};

static void print_record(struct press *press, const struct record *record)
{
    uint32_t control = (uint32_t)record->marks.words[0];
    struct pcc_action action = action_of(control);
    if (!action.assigned)
        note_warning(press->findings, "invalid-control", record->place,
                     "The record's control word starts X'%06X', which is no carriage control. The "
                     "record is printed and single-spaced; check its page.",
                     control);
    line_print(press, record, action.assigned ? &action : &pcc_b6700.fallback,
               press->now.line.data.length ? line_text(press, record) : record->data);
}

/* What follows a line-up record's last X'15'; `data` is NULL if it is no such record. The words
 * before the message are binary, and may hold that byte too. */
static struct bytes forms_message(struct bytes record)
{
    struct pcc_action action = action_of(control_of(record));
    struct bytes message = {0};
    if (action.prints || action.after.count || record.size <= (size_t)LINE_UP_WORDS * WORD ||
        !(bytes_at(record, LINE_UP_FLAG_AT) & 0x80))
        return message;
    for (size_t at = WORD; at < record.size; at++) {
        if (record.data[at] == MESSAGE_MARK)
            message = bytes_from(record, at + 1);
    }
    return message;
}

static void show_message(struct deblocker *deblocker, struct bytes message)
{
    char text[256];
    size_t used = 0;
    for (size_t i = 0; i < message.size && used + UTF8_MAX < sizeof text; i++) {
        uint32_t character = deblocker->layout->charset->unicode[message.data[i]];
        if (text_is_control(character))
            break;
        used += utf8_put((uint8_t *)text + used, character);
    }
    note_warning(deblocker->findings, "forms-change", deblocker->place,
                 "A line-up record tells the operator: %.*s",
                 (int)bytes_trim((struct bytes){(uint8_t *)text, used}, ' ').size, text);
}

static void take_record(struct deblocker *deblocker, struct bytes record)
{
    struct bytes message = forms_message(record);
    if (message.data) {
        show_message(deblocker, message);
        deblocker->marks.starts_report = true;
        return;
    }
    deblocker->marks.words[0] = control_of(record);
    described_emit(deblocker, record);
}

static void split_backup(struct deblocker *deblocker, struct bytes data)
{
    enum residue reading = (enum residue) * (const uint64_t *)deblocker->layout->context;
    struct bytes rest = described_block(deblocker, data);
    while (!bytes_all(bytes_slice(rest, 0, WORD), 0)) {
        struct bytes record = described_next(deblocker, &rest);
        if (!record.data)
            continue;
        size_t residue = residue_of(record);
        if (residue && reading == RESIDUE_EXTRA) {
            record.size += size_min(residue, rest.size);
            rest = bytes_from(rest, WORD);
        } else if (residue && record.size >= (size_t)2 * WORD) {
            record.size -= reading == RESIDUE_USED ? WORD - residue : residue;
        }
        take_record(deblocker, record);
    }
}

static const struct structure structure_backup = {"printer backup", 0, split_backup, NULL};

struct chain {
    size_t valid;    /* IOCWs in table 9-1, and line-up records */
    size_t bcd;      /* those that would be, but for their frame size */
    size_t invalid;  /* the others */
    size_t overruns; /* records that are longer than their block */
    size_t residues;
    size_t for_postamble, against_postamble;
};

/* A postamble is a run of one byte. One as long as the residual count, where the other reading
 * needs a longer one, speaks for RESIDUE_POSTAMBLE; a run of one does only if it is no text. */
static void weigh_residue(struct chain *chain, struct bytes record)
{
    size_t residue = residue_of(record);
    uint8_t last = bytes_at(record, record.size - 1);
    size_t run = record.size - bytes_trim(record, last).size;
    chain->residues++;
    chain->against_postamble += run < residue;
    chain->for_postamble += run < WORD - residue && (residue > 1 || last <= 0x40);
}

static void follow_block(struct chain *chain, const struct block *block, enum residue reading)
{
    for (struct bytes rest = block->data; !bytes_all(bytes_slice(rest, 0, WORD), 0);) {
        bool extra = reading == RESIDUE_EXTRA && residue_of(rest);
        size_t size = ((size_t)bytes_be16(rest, 4) + 1 + extra) * WORD;
        struct bytes record = bytes_slice(rest, 0, size);
        if (action_of(control_of(rest)).assigned ||
            (size <= rest.size && forms_message(record).data))
            chain->valid++;
        else if (action_of(control_of(rest) | EIGHT_BIT << 16).assigned)
            chain->bcd++;
        else
            chain->invalid++;
        chain->overruns += size > rest.size && !block->cut;
        if (residue_of(rest) && size <= rest.size)
            weigh_residue(chain, record);
        rest = bytes_from(rest, size);
    }
}

/* Of the blocks from `first` to the next tape mark. */
static struct chain follow(const struct sample *sample, size_t first, enum residue reading)
{
    struct chain chain = {0};
    for (size_t i = first; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        if (block.kind == BLOCK_MARK)
            break;
        follow_block(&chain, &block, reading);
    }
    return chain;
}

static enum residue choose_reading(const struct sample *sample, size_t first, struct chain *chain)
{
    struct chain extra = follow(sample, first, RESIDUE_EXTRA);
    *chain = follow(sample, first, RESIDUE_USED);
    if (extra.invalid + extra.overruns < chain->invalid + chain->overruns &&
        extra.valid >= chain->valid) {
        *chain = extra;
        return RESIDUE_EXTRA;
    }
    return chain->for_postamble && !chain->against_postamble ? RESIDUE_POSTAMBLE : RESIDUE_USED;
}

static bool is_backup(const struct chain *chain)
{
    return chain->valid + chain->bcd > chain->invalid;
}

/* Whether labels of whole words give a block length that only BMULT=6 makes room in. */
static bool counts_words(const struct tape *tape, size_t first, size_t size)
{
    static const struct label_field fields[] = {{"block_length", 6, 10}, {0}};
    for (size_t i = 0; i < first; i++) {
        struct block block = sample_block(&tape->reel.start, i);
        struct label label;
        label_decode(&label, &block, tape->ebcdic);
        label.fields = fields;
        int64_t words = label_number(&label, "block_length");
        if (label_is(&label, "HDR2") && block.data.size % WORD == 0)
            return words < (int64_t)size && words * WORD >= (int64_t)size;
    }
    return false;
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    const struct sample *start = &tape->reel.start;
    size_t first = burroughs_first_data(tape);
    if (first == sample_count(start))
        return;
    struct chain chain;
    choose_reading(start, first, &chain);
    size_t size = sample_block(start, first).data.size;
    bool long_chain = size % WORD == 0 && chain.valid >= 3 && !chain.overruns;
    if (is_backup(&chain) && (size == BLOCK_SIZE || long_chain))
        *recognition = (struct recognition){size == BLOCK_SIZE ? FIT_CERTAIN : FIT_LIKELY, "DFLT",
                                            "its blocks are chains of B6700 printer control words"};
    else if (counts_words(tape, first, size))
        *recognition = (struct recognition){FIT_LIKELY, "DFLT",
                                            "its labels give their lengths in six-byte words"};
}

static void note_reading(const struct survey *survey, enum residue reading)
{
    static const char *const meanings[] = {
        [RESIDUE_USED] = "in use in a record's last word",
        [RESIDUE_POSTAMBLE] = "to spare in a record's last word",
        [RESIDUE_EXTRA] = "that follow a record's whole words",
    };
    note_info(survey->findings, "guessed-format", survey_place(survey),
              "A residual count is taken as the characters %s. Check the ends of the lines.",
              meanings[reading]);
}

static enum verdict survey_backup(struct survey *survey, const struct chain *chain,
                                  enum residue reading)
{
    struct layout *layout = &survey->layout;
    if (survey->framing >= FRAMING_RECORDS) {
        error_format(&survey->why, 0,
                     "a B6700 printer backup file is read by its blocks, and this input has none. "
                     "Give an image of the tape, or another job.");
        return VERDICT_UNDECIDED;
    }
    if (chain->bcd > chain->valid && !survey->forced) {
        error_format(&survey->why, 0,
                     "it is a printer backup file in BCD, and only those in EBCDIC are read. Have "
                     "it written again in EBCDIC.");
        return VERDICT_UNDECIDED;
    }
    if (!chain->valid && chain->overruns && !survey->forced) {
        error_format(&survey->why, 0, "its blocks do not start with B6700 printer control words");
        return VERDICT_NOT_PRINT;
    }
    burroughs_assume_code(survey);
    survey_from_job(survey, &structure_backup, &pcc_b6700);
    if (layout->record.structure != 'V' || !layout->record.lthfld)
        layout->record = iocw_frame;
    layout->block.zero = false; /* a record that only moves the paper has no words */
    layout->print = print_record;
    layout->context = survey->state;
    survey->state[0] = reading;
    if (chain->residues)
        note_reading(survey, reading);
    return VERDICT_PRINT;
}

static enum verdict survey_file(struct survey *survey)
{
    const struct description *job = survey->description;
    const struct pcc_table *pcc = job->asked.pcc ? job->asked.pcc : job->line.pcc;
    struct chain chain;
    enum residue reading = choose_reading(survey->sample, 0, &chain);
    if (pcc ? pcc == &pcc_b6700 : is_backup(&chain))
        return survey_backup(survey, &chain, reading);
    if (is_backup(&chain) && !survey->forced) {
        error_format(&survey->why, 0,
                     "it is a printer backup file, but the job says %s. Give --jdl B6700 --jde "
                     "DFLT, or a job with PCCTYPE=B6700.",
                     pcc->title);
        return VERDICT_UNDECIDED;
    }
    return burroughs_survey_lines(survey);
}

const struct host host_b6700 = {
    .name = "b6700",
    .title = "Burroughs large systems",
    .keywords = "B6700",
    .library = "B6700",
    .probe = probe,
    .prepare = burroughs_prepare,
    .survey = survey_file,
};
