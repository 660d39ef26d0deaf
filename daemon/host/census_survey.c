/* The census at work, in a host's probe and in its survey. */
#include "host/census.h"
#include "host/survey_steps.h"
#include "tape/standard.h"

bool census_is_labelled(const struct tape *tape)
{
    struct label first;
    return standard_probe(tape, tape->ebcdic, &first) || standard_probe(tape, tape->ascii, &first);
}

static bool starts_with(const struct block *block, const struct charset *code, const char *text)
{
    for (size_t i = 0; text[i]; i++) {
        if (code->plain[bytes_at(block->data, i)] != (uint8_t)text[i])
            return false;
    }
    return true;
}

static bool is_label(const struct tape *tape, const struct block *block)
{
    static const char *const names[] = {"VOL", "UVL", "HDR", "UHL", "EOF", "EOV", "UTL"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (starts_with(block, tape->ebcdic, names[i]) || starts_with(block, tape->ascii, names[i]))
            return true;
    }
    return false;
}

bool census_sample_file(const struct tape *tape, size_t file, struct sample *sample)
{
    const struct sample *start = &tape->reel.start;
    bool labelled = census_is_labelled(tape);
    bool in_checkpoint = false;
    bool in_file = false;
    for (size_t i = 0; i < sample_count(start); i++) {
        struct block block = sample_block(start, i);
        if (block.kind == BLOCK_MARK && in_file && file-- == 0)
            break;
        in_file &= block.kind != BLOCK_MARK;
        bool bracket = starts_with(&block, tape->ebcdic, "/// CHKPT //");
        in_checkpoint ^= bracket;
        if (block.kind != BLOCK_DATA || bracket || in_checkpoint ||
            (labelled && !in_file && is_label(tape, &block)))
            continue;
        in_file = true;
        if (file == 0 && !sample_add(sample, &block))
            return false;
    }
    return sample_count(sample) > 0;
}

/* To offer a host holds up a tape of plain text, whose first column may pass for controls. */
static bool may_be_text(const struct census *census)
{
    enum { USUAL_CODES = 4 };
    size_t codes = 0;
    for (size_t code = 0; code < COUNT_OF(census->codes); code++)
        codes += census->codes[code] > 0;
    return census->signs == 0 && (codes > USUAL_CODES || census->tops * 4 > census->records);
}

enum fit census_probe(struct census *census, const struct sample *sample)
{
    if (!census_search(census, sample, &(struct claim){0}) || census->records < 3 ||
        census->spacing * 4 < census->records || census->characters == 0)
        return FIT_NO;
    /* Control bytes within most lines are the lengths or the controls of some other host. */
    if (census->controls * 4 > census->records || may_be_text(census))
        return FIT_NO;
    return census_grade(census, sample);
}

void census_begin(struct census *census, const struct survey *survey, struct control control)
{
    const struct charset *code = survey->charset ? survey->charset : survey->tape->ebcdic;
    *census = (struct census){
        .layout = {.charset = code, .unframed = survey->framing >= FRAMING_RECORDS},
        .control = control,
    };
    if (survey->description->line.pcc_offset > 0)
        census->control.offset = (size_t)survey->description->line.pcc_offset;
}

static const struct pcc_table *named_control(const struct description *job)
{
    return job->asked.pcc ? job->asked.pcc : job->line.pcc;
}

static bool frames(const struct frame *frame)
{
    return frame->lthfld || frame->preamble || frame->postamble || frame->constant.length;
}

/* A label outranks the job's lengths, but knows nothing of its other framing. */
static bool leaves_records_open(const struct survey *survey)
{
    const struct description *job = survey->description;
    if (survey->framing == FRAMING_LINES || frames(&job->block) || frames(&job->record))
        return false;
    return survey_label(survey)->format || !(job->record.structure || job->record.length ||
                                             job->asked.record.format || job->asked.record.length);
}

bool census_adopt(struct census *census, struct survey *survey)
{
    const struct pcc_table *named = named_control(survey->description);
    if ((named && named != census->control.pcc) || !leaves_records_open(survey) ||
        !census_search(census, survey->sample, survey_label(survey)) ||
        (!named && census_grade(census, survey->sample) == FIT_NO))
        return false;
    survey->layout = census->layout;
    survey->layout.pcc = census->control.pcc;
    survey_note_records(survey);
    return true;
}

/* One file of a tape that was recognised need not be like the first. */
static enum verdict survey_stranger(const struct census *census, struct survey *survey)
{
    const struct description *job = survey->description;
    if (job->line.data.length && !survey->forced) {
        error_format(&survey->why, 0,
                     "its records do not start with %s; if it is other line data, give --pcc",
                     census->control.pcc->title);
        return VERDICT_NOT_PRINT;
    }
    struct description plain = *job;
    plain.jde = job->line.pcc ? job->jde : NULL;
    survey->description = &plain;
    enum verdict verdict = survey_line_data(survey);
    survey->description = job;
    return verdict;
}

enum verdict census_judge(struct census *census, struct survey *survey)
{
    census->layout = survey->layout;
    census_take(census, survey->sample);
    /* A job may leave binary fields of print records outside its DATA. */
    bool controlled =
        census->valid * 10 >= census->records * 9 && census->spacing * 4 >= census->records;
    if (survey->forced || controlled || !census_is_binary(census))
        return VERDICT_PRINT;
    error_format(&survey->why, 0, "it holds binary data, not text");
    return VERDICT_NOT_PRINT;
}

enum verdict census_survey_rest(struct census *census, struct survey *survey)
{
    /* Taking the sample may have mounted later volumes. */
    const struct map_volume *volumes =
        BUFFER_ITEMS(&survey->tape->map->volumes, const struct map_volume);
    if (volumes[survey_place(survey).volume - 1].library)
        return survey_stranger(census, survey);
    enum verdict verdict = survey_line_data(survey);
    bool own = verdict == VERDICT_PRINT && survey->layout.pcc == census->control.pcc;
    return own ? census_judge(census, survey) : verdict;
}
