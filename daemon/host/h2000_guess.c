/* Honeywell labels say little of a file's records, and any six-bit character is a control. So each
 * layout that the blocks allow is tried, and the one whose controls are most like a report's wins.
 */
#include "base/text.h"
#include "host/h2000.h"

enum {
    LONGEST_BANNER = 2,
    LONGEST_POSTAMBLE = 2,
    SHORTEST_RECORD = 20,
    LONGEST_RECORD = 400,
    /* Xerox's sample library has such records, with their text at offset 8. */
    KEYED_RECORD = 144,
    KEYED_GAP = 7,
};

enum weight { WRONG = -4, NEUTRAL = 0, RARE = 1, USUAL = 2, COMMONEST = 3 };

struct trial {
    struct layout layout;
    int8_t weights[256];
    int64_t score;
    size_t records, wrong, usual, ejects, keyed;
    size_t characters, blanks, binary;
};

struct guess {
    const struct survey *survey;
    struct layout base;
    bool trusted; /* the label says that this is print data */
    struct trial best;
};

static enum weight weigh_honeywell(const struct charset *charset, uint8_t byte)
{
    bool bare = byte < 0100 && !charset_is_ascii(charset);
    int code = bare ? byte : h2000_code(charset->unicode[byte]);
    if (code < 0 || byte == charset->blank || charset_is_ascii(charset))
        return WRONG;
    const struct pcc_action *action = &pcc_h2000.actions[code];
    struct motion motion = action->prints ? action->after : action->before;
    if (motion.count == 0)
        return NEUTRAL;
    if (code == 1)
        return COMMONEST;
    bool likely = motion.count <= (motion.kind == MOTION_SKIP ? 1 : 3);
    return likely || (bare && !honeywell_is_six_bit(charset)) ? USUAL : RARE;
}

/* A blank counts for nothing, since one is found at almost any place in a line. */
static enum weight weigh_asa(const struct charset *charset, uint8_t byte)
{
    uint8_t character = charset->plain[byte];
    if (!pcc_ansi_ascii.actions[character].assigned)
        return WRONG;
    return character == ' ' || character == '+' ? NEUTRAL : character == '0' ? USUAL : RARE;
}

static void count_record(void *context, const struct record *record)
{
    struct trial *trial = context;
    const struct charset *charset = trial->layout.charset;
    uint8_t control = bytes_at(record->data, 0);
    trial->score += trial->weights[control];
    trial->records++;
    trial->wrong += trial->weights[control] == WRONG;
    trial->usual += trial->weights[control] >= USUAL;
    trial->ejects += charset->plain[control] == '1';
    trial->keyed += bytes_all(bytes_slice(record->data, 1, KEYED_GAP), charset->blank);
    for (size_t i = 1; i < record->data.size; i++) {
        uint8_t byte = record->data.data[i];
        trial->characters++;
        trial->blanks += byte == charset->blank;
        trial->binary += text_is_control(charset->unicode[byte]);
    }
}

/* Random six-bit characters are a blank once in 64. */
static bool is_plausible(const struct trial *trial)
{
    bool text = trial->binary * 10 <= trial->characters && trial->blanks * 25 >= trial->characters;
    if (trial->layout.pcc != &pcc_h2000)
        return text && trial->ejects > 0 && trial->wrong * 10 <= trial->records;
    return text && trial->wrong * 4 <= trial->records && trial->usual * 4 >= trial->records;
}

/* False if the layout finds no records, or a fault for every block. */
static bool run(const struct sample *sample, struct trial *trial)
{
    struct deblocker deblocker = {.layout = &trial->layout, .emit = count_record, .context = trial};
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        records_split(&deblocker, &block);
    }
    return records_finish(&deblocker) && trial->records > 0 &&
           (trial->layout.record.structure == 'F' || deblocker.faults < sample_count(sample));
}

static void try_control(struct guess *guess, struct layout layout, const struct pcc_table *pcc,
                        int offset)
{
    struct trial trial = {.layout = layout};
    trial.layout.pcc = pcc;
    trial.layout.record.preamble += offset;
    for (size_t byte = 0; byte < COUNT_OF(trial.weights); byte++)
        trial.weights[byte] = (int8_t)(pcc == &pcc_h2000 ? weigh_honeywell : weigh_asa)(
            layout.charset, (uint8_t)byte);
    if (run(guess->survey->sample, &trial) && (guess->trusted || is_plausible(&trial)) &&
        (!guess->best.records || trial.score > guess->best.score))
        guess->best = trial;
}

/* COBOL may put one character of its own before an ASA control. */
static void try_layout(struct guess *guess, struct layout layout)
{
    try_control(guess, layout, &pcc_h2000, 0);
    for (int offset = 0; offset <= 1 && !guess->trusted; offset++)
        try_control(guess, layout, &pcc_ansi, offset);
}

/* Whether at least half of the blocks are whole records: the rest may be damaged. */
static bool divides(const struct sample *sample, const struct layout *layout)
{
    const struct h2000_form *form = layout->context;
    size_t banner = (size_t)layout->block.preamble;
    size_t blocks = 0;
    size_t whole = 0;
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        if (block.cut || !h2000_is_print_block(layout, block.data))
            continue;
        blocks++;
        whole += block.data.size >= banner + layout->length &&
                 (block.data.size - banner) % layout->length <= form->slack;
    }
    return whole * 2 >= blocks;
}

static void try_fixed(struct guess *guess, int banner, int length)
{
    struct layout layout = guess->base;
    layout.block.preamble = banner;
    layout.length = (size_t)length;
    layout.record.length = length;
    if (divides(guess->survey->sample, &layout))
        try_layout(guess, layout);
}

/* Lengths are binary at odd parity, and at even parity decimal and a character longer. The manual
 * does not say whether a record's counts itself. */
static void try_variable(struct guess *guess, int banner)
{
    for (int choice = 0; choice < 4; choice++) {
        struct layout layout = guess->base;
        int decimal = choice & 1;
        struct frame frame = {.format = decimal ? LENGTH_DEC : LENGTH_PACK, .lmult = 1};
        layout.block = layout.record = frame;
        layout.block.offset = banner;
        layout.block.lthfld = 3 + decimal;
        layout.block.preamble = banner + layout.block.lthfld;
        layout.record.lthfld = layout.record.preamble = 2 + decimal;
        layout.record.adjust = choice & 2 ? layout.record.lthfld : 0;
        layout.record.structure = 'V';
        layout.record.blocked = true;
        try_layout(guess, layout);
    }
}

/* The first of equals wins, so lengths are tried outwards from the commonest. */
static void try_all(struct guess *guess, int known)
{
    for (int banner = 0; banner <= LONGEST_BANNER; banner++)
        try_variable(guess, banner);
    for (int step = 0; step <= 2 * LONGEST_RECORD; step++) {
        int length = known ? known : H2000_SPR_RECORD + (step & 1 ? (step + 1) / 2 : -step / 2);
        bool wanted = known ? step == 0 : length >= SHORTEST_RECORD && length <= LONGEST_RECORD;
        for (int banner = 0; wanted && banner <= LONGEST_BANNER; banner++)
            try_fixed(guess, banner, length);
    }
}

static void try_spr(struct guess *guess, struct h2000_form *form)
{
    const struct sample *sample = guess->survey->sample;
    int said = h2000_spr_banner(guess->survey->tape);
    for (size_t i = 0; i < sample_count(sample); i++)
        form->only_print |=
            guess->base.charset->plain[bytes_at(sample_block(sample, i).data, 0)] == 'P';
    guess->trusted = true;
    if (said > 0)
        try_fixed(guess, said, (int)guess->base.length);
    for (int banner = 1; banner <= LONGEST_BANNER; banner++)
        try_fixed(guess, banner, (int)guess->base.length);
    guess->trusted = false;
}

static void note_guess(const struct survey *survey)
{
    const struct layout *layout = &survey->layout;
    bool fixed = layout->record.structure == 'F';
    int banner = fixed ? layout->block.preamble : layout->block.offset;
    char records[48];
    if (fixed)
        text_format(records, sizeof records, "fixed records of %zu characters", layout->length);
    else
        text_copy(records, sizeof records, "variable records");
    note_info(survey->findings, "guessed-format", survey_place(survey),
              "The file is read as %s, after a banner of %d, with %s. To overrule that, give a job "
              "that has BLOCK, RECORD and LINE.",
              records, banner, layout->pcc->title);
}

static enum verdict give_up(struct survey *survey, int known)
{
    struct layout *layout = &survey->layout;
    layout->pcc = survey->description->asked.pcc ? survey->description->asked.pcc : &pcc_none;
    layout->record.structure = known ? 'F' : 'U';
    error_format(&survey->why, 0,
                 "no banner and record length make it lines of text with carriage control");
    return survey->forced || survey->description->asked.pcc ? VERDICT_PRINT : VERDICT_NOT_PRINT;
}

enum verdict h2000_guess(struct survey *survey, struct h2000_form *form)
{
    const struct asked *asked = &survey->description->asked;
    struct guess guess = {.survey = survey, .base = survey->layout};
    int known = asked->record.length || tape_file(survey->tape)->lrecl > 0
                    ? survey->layout.record.length
                    : 0;
    form->slack += LONGEST_POSTAMBLE;
    if (h2000_is_spr(survey->tape))
        try_spr(&guess, form);
    if (!guess.best.records) {
        form->only_print = false;
        try_all(&guess, known);
    }
    if (!guess.best.records) {
        form->slack -= LONGEST_POSTAMBLE;
        return give_up(survey, known);
    }
    struct layout *layout = &survey->layout;
    *layout = guess.best.layout;
    if (layout->length == KEYED_RECORD && layout->pcc == &pcc_h2000 &&
        layout->record.structure == 'F' && guess.best.keyed == guess.best.records)
        form->gap = KEYED_GAP;
    layout->pcc = asked->pcc ? asked->pcc : layout->pcc;
    note_guess(survey);
    return VERDICT_PRINT;
}
