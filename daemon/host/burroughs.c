#include "host/burroughs.h"

#include "base/text.h"
#include "host/label_groups.h"

static void open_volume(struct tape *tape)
{
    labels_standard.open_volume(tape);
}

/* BMULT and RMULT turn the lengths in HDR2 into bytes. A large system can count either of them in
 * characters too, so those of the probe's job hold only where they fit the first block. */
static bool open_file(struct tape *tape)
{
    enum { LONGEST_LINE_IN_WORDS = 43 };
    if (!labels_standard.open_file(tape))
        return false;
    struct map_file *file = tape_file(tape);
    int64_t size = (int64_t)tape_peek(tape)->data.size;
    bool said = !tape->state[BURROUGHS_RECOGNISED];
    if (file->blksize > 0 && (said || size != file->blksize))
        file->blksize *= tape->job->volume.bmult;
    if (file->lrecl > 0 && (said || (file->lrecl <= LONGEST_LINE_IN_WORDS &&
                                     size % (file->lrecl * BURROUGHS_WORD) == 0))) {
        file->lrecl *= tape->job->volume.rmult;
        file->claim.length *= (size_t)tape->job->volume.rmult;
    }
    return true;
}

static bool read_block(struct tape *tape, struct block *block)
{
    return labels_standard.read_block(tape, block);
}

static const struct label_scheme labels_in_words = {open_volume, open_file, read_block};

const struct label_scheme *burroughs_prepare(struct tape *tape)
{
    struct label first;
    tape->state[BURROUGHS_RECOGNISED] = tape_volume(tape)->library != NULL;
    bool own = burroughs_label_find(tape, &tape->own_code, &first);
    const struct label_scheme *scheme = own ? &labels_burroughs : host_prepare_standard(tape);
    if (own) {
        tape->label_code = &tape->own_code;
        label_groups_check_job(tape);
    }
    const struct charset *named = tape->job->volume.lcode;
    if (named && tape->label_code && named->code == CODE_EBCDIC &&
        tape->label_code->code == CODE_EBCDIC)
        tape->label_code = named;
    return scheme == &labels_standard ? &labels_in_words : scheme;
}

size_t burroughs_first_data(const struct tape *tape)
{
    const struct sample *start = &tape->reel.start;
    struct charset code;
    struct label label;
    bool in_labels = standard_probe(tape, tape->ebcdic, &label) ||
                     standard_probe(tape, tape->ascii, &label) ||
                     burroughs_label_find(tape, &code, &label);
    bool begun = false;
    size_t i = 0;
    for (; i < sample_count(start); i++) {
        enum block_kind kind = sample_block(start, i).kind;
        if (kind == BLOCK_DATA && !in_labels)
            break;
        in_labels &= !(begun && kind == BLOCK_MARK);
        begun |= kind == BLOCK_DATA;
    }
    return i;
}

void burroughs_assume_code(struct survey *survey)
{
    if (survey->charset)
        return;
    survey->guessed = *survey->tape->ebcdic;
    text_copy(survey->guessed.name, sizeof survey->guessed.name, "Burroughs EBCDIC");
    charset_set(&survey->guessed, 0x4A, '[');
    charset_set(&survey->guessed, 0x5A, ']');
    charset_set(&survey->guessed, 0xD0, '!');
    survey->charset = &survey->guessed;
}

/* Burroughs labelled all its tapes alike, and most of them hold programs or data. */
static bool shows_control(const struct survey *survey)
{
    struct survey trial = *survey;
    trial.findings = NULL;
    return survey_line_data(&trial) == VERDICT_PRINT && trial.layout.pcc->has_byte;
}

enum verdict burroughs_survey_lines(struct survey *survey)
{
    bool six_bit = survey->labels && survey->labels->code == CODE_SIXBIT;
    bool unasked = survey->tape->state[BURROUGHS_RECOGNISED] && !survey->forced;
    if (six_bit && !survey->charset)
        survey->charset = survey->labels;
    if (code_examine(buffer_bytes(&survey->sample->data)).code == CODE_EBCDIC)
        burroughs_assume_code(survey);
    if (unasked && (six_bit || !shows_control(survey))) {
        error_format(&survey->why, 0,
                     "it is neither a printer backup file nor lines with carriage control");
        return VERDICT_NOT_PRINT;
    }
    return survey_line_data(survey);
}
