/* The order of the survey, its choice of code, and its verdict. */
#include "base/text.h"
#include "host/lrecl.h"
#include "host/survey_steps.h"

void survey_name_records(const struct layout *layout, char *out, size_t size)
{
    if (layout->structure == &structure_fixed)
        text_format(out, size, "F %zu", layout->length);
    else
        text_copy(out, size, layout->structure->name);
}

void survey_describe(const struct layout *layout, char *out, size_t size)
{
    char records[32];
    survey_name_records(layout, records, sizeof records);
    const char *code = layout->charset->name;
    text_format(out, size, "%s, %s%s, %s", records,
                code[0] >= '0' && code[0] <= '9' ? "code page " : "", code, layout->pcc->title);
}

static void choose_code(struct survey *survey, enum code code)
{
    if (code == CODE_UNKNOWN)
        code = survey->labels ? survey->labels->code : CODE_ASCII;
    bool both_wide =
        survey->charset && code_width(code) > 1 && code_width(survey->charset->code) > 1;
    /* A listing that has become a text file has been translated on the way. */
    bool translated = survey->charset && survey->framing == FRAMING_LINES &&
                      !survey->description->asked.codepage[0] && code != CODE_EBCDIC &&
                      (!charset_is_ascii(survey->charset) || survey->charset->code == CODE_UTF8);
    if (survey->charset && !both_wide && !translated) {
        survey->layout.charset = survey->charset;
        return;
    }
    survey->guessed = *(code == CODE_EBCDIC ? survey->tape->ebcdic : survey->tape->ascii);
    survey->guessed.code = code == CODE_ASCII ? CODE_UTF8 : code;
    text_copy(survey->guessed.name, sizeof survey->guessed.name, charset_default(code));
    survey->layout.charset = &survey->guessed;
}

static void note_code(const struct survey *survey, enum code found)
{
    const struct charset *charset = survey->layout.charset;
    bool ebcdic = charset->code == CODE_EBCDIC;
    const char *other = ebcdic ? "ASCII" : "EBCDIC";
    if (charset == survey->charset) {
        if (found != CODE_UNKNOWN && charset->code != CODE_SIXBIT &&
            ebcdic != (found == CODE_EBCDIC))
            note_warning(survey->findings, "option-contradicted", survey_place(survey),
                         "The data is read as %s, as asked, but it looks like %s. If it "
                         "prints as nonsense, check --codepage or the job's CODE.",
                         charset->name, other);
        return;
    }
    if (survey->labels && ebcdic != (survey->labels->code == CODE_EBCDIC))
        note_warning(survey->findings, "label-contradicted", survey_place(survey),
                     "The labels are in %s but the data is not, and is read as %s. To overrule "
                     "that, give --codepage.",
                     other, charset->name);
    if (ebcdic || charset->code == CODE_LATIN1)
        note_info(survey->findings, "guessed-code", survey_place(survey),
                  "The data is %s. If brackets or accented letters look wrong, give --codepage.",
                  ebcdic ? "EBCDIC, read as code page 037"
                         : "8-bit text, read as Latin-1 (code page 1252)");
    else if (!survey->labels)
        note_info(survey->findings, "guessed-code", survey_place(survey),
                  "The data is read as %s. To overrule that, give --codepage.", charset->name);
}

static enum verdict refuse(struct survey *survey)
{
    size_t likely = lrecl_suggest(&survey->layout, survey->sample);
    char hint[80] = "";
    if (likely)
        text_format(hint, sizeof hint, " The text lines up best with --lrecl %zu.", likely);
    error_format(&survey->why, 0,
                 "no label gives its record length, and no length starts every record with "
                 "carriage control. Give --lrecl, and --recfm if there is control after all.%s",
                 hint);
    return VERDICT_UNDECIDED;
}

/* Records that a label calls print records, and that start as such, are print data whatever else
 * is in them. */
static bool is_declared_print(const struct survey *survey, const struct tally *tally)
{
    const struct pcc_table *table = survey->layout.pcc;
    char control = survey_label(survey)->control;
    bool declared = control == 'A' || control == 'M' || survey->description->asked.pcc ||
                    survey->description->asked.record.format;
    if (survey->description->jde)
        return survey->description->line.pcc || survey->layout.structure == &structure_described;
    return declared && table->has_byte && tally->records > 0 &&
           tally_invalid(tally, table) * 10 <= tally->records;
}

enum verdict survey_line_data(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    struct code_evidence evidence = code_examine(buffer_bytes(&survey->sample->data));
    *layout = (struct layout){
        .prefix = survey_label(survey)->prefix,
        .unframed = survey->framing >= FRAMING_RECORDS,
        .return_ends_lines = evidence.only_returns,
    };
    choose_code(survey, evidence.code);
    bool decided = survey_choose_records(survey, &evidence);
    if (!decided)
        layout->structure = &structure_undefined;
    if (layout->structure->format == 'V') {
        evidence.code = tally_code(layout, survey->sample);
        choose_code(survey, evidence.code);
    }

    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    survey_choose_control(survey, &tally, NULL);
    bool blank = evidence.line_ends == 0 && evidence.characters * 100 <= survey->sample->data.size;
    bool binary = (blank || tally_is_binary(&tally)) && !is_declared_print(survey, &tally);
    if (binary && !survey->forced) {
        error_format(&survey->why, 0, "%s",
                     blank              ? "it holds little but zeros"
                     : evidence.six_bit ? "it holds six-bit characters, in a code that is not read"
                                        : "it holds binary data, not text");
        return VERDICT_NOT_PRINT;
    }
    if (!decided && (!binary || layout->unframed))
        return refuse(survey);
    note_code(survey, evidence.code);
    survey_note_records(survey);
    survey_choose_control(survey, &tally, survey->findings);
    return VERDICT_PRINT;
}

void survey_from_job(struct survey *survey, const struct structure *structure,
                     const struct pcc_table *pcc)
{
    const struct description *job = survey->description;
    struct layout *layout = &survey->layout;
    *layout = (struct layout){
        .structure = structure,
        .block = job->block,
        .record = job->record,
        .charset = survey->charset ? survey->charset : survey->tape->ebcdic,
        .pcc = job->asked.pcc  ? job->asked.pcc
               : job->line.pcc ? job->line.pcc
                               : pcc,
    };
    size_t length =
        job->asked.record.length ? job->asked.record.length : (size_t)job->record.length;
    layout->length = length ? length : 133;
    layout->record.length = (int)layout->length;
    layout->record.structure = (char)(job->record.structure ? job->record.structure : 'F');
}
