#include "host/survey.h"

#include "base/text.h"
#include "host/lrecl.h"
#include "host/tally.h"

enum {
    LONGEST_UNBLOCKED = 205, /* a control byte and the 3800's 204 columns */
    LONGEST_LINE = 512,      /* a longer record may be a block of lines that a label calls one */
    LONGEST_MEAN_LINE = 200,
};

static struct place place_of(const struct survey *survey)
{
    return sample_block(survey->sample, 0).place;
}

static const struct claim *label_claim(const struct survey *survey)
{
    return &tape_file(survey->tape)->claim;
}

static void name_records(const struct layout *layout, char *out, size_t size)
{
    if (layout->structure == &structure_fixed)
        text_format(out, size, "F %zu", layout->length);
    else
        text_copy(out, size, layout->structure->name);
}

void survey_describe(const struct layout *layout, char *out, size_t size)
{
    char records[24];
    name_records(layout, records, sizeof records);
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
    if (survey->charset && !both_wide) {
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
    if (survey->charset) {
        if (found != CODE_UNKNOWN && ebcdic != (found == CODE_EBCDIC))
            note_warning(survey->findings, "option-contradicted", place_of(survey),
                         "The data is read in code page %s as asked, but it looks like %s. If it "
                         "prints as nonsense, leave out --codepage.",
                         charset->name, other);
        return;
    }
    if (survey->labels && ebcdic != (survey->labels->code == CODE_EBCDIC))
        note_warning(survey->findings, "label-contradicted", place_of(survey),
                     "The labels are in %s but the data is not, and is read as %s. To overrule "
                     "that, give --codepage.",
                     other, charset->name);
    if (ebcdic || charset->code == CODE_LATIN1)
        note_info(survey->findings, "guessed-code", place_of(survey),
                  "The data is %s. If brackets or accented letters look wrong, give --codepage.",
                  ebcdic ? "EBCDIC, read as code page 037"
                         : "8-bit text, read as Latin-1 (code page 1252)");
    else if (!survey->labels)
        note_info(survey->findings, "guessed-code", place_of(survey),
                  "The data is read as %s. To overrule that, give --codepage.", charset->name);
}

/* Adopts the structure if most blocks fit it. */
static bool try_structure(struct survey *survey, const struct structure *structure, size_t prefix)
{
    struct layout trial = survey->layout;
    trial.structure = structure;
    trial.prefix = prefix;
    struct tally tally;
    tally_take(&tally, &trial, survey->sample);
    if (tally_fits(&tally))
        survey->layout = trial;
    return tally_fits(&tally);
}

static const struct structure *const counted[] = {
    &structure_variable,
    &structure_rdw,
    &structure_decimal,
    &structure_segmented,
};

/* Tries the structures whose records state their length: all, or those of one format. */
static bool try_counted(struct survey *survey, char format)
{
    enum { DECIMAL_BLOCK_LENGTH = 4 }; /* IBM's usual buffer offset */
    size_t prefix = survey->layout.prefix;
    for (size_t i = 0; i < COUNT_OF(counted) && !survey->layout.unframed; i++) {
        if (format && counted[i]->format != format)
            continue;
        /* A block that starts with its own length also passes for one long D record. */
        bool may_have_offset = counted[i]->format != 'V' && !label_claim(survey)->format;
        if ((may_have_offset && try_structure(survey, counted[i], DECIMAL_BLOCK_LENGTH)) ||
            try_structure(survey, counted[i], prefix))
            return true;
    }
    return false;
}

static bool assume_counted(struct survey *survey, char format)
{
    for (size_t i = 0; i < COUNT_OF(counted); i++) {
        if (counted[i]->format == format) {
            survey->layout.structure = counted[i];
            return true;
        }
    }
    return false;
}

static bool adopt_fixed(struct survey *survey, size_t length)
{
    if (length > 0) {
        survey->layout.structure = &structure_fixed;
        survey->layout.length = length;
    }
    return length > 0;
}

static bool adopt(struct survey *survey, const struct structure *structure)
{
    survey->layout.structure = structure;
    return true;
}

static size_t longest_block(const struct survey *survey)
{
    size_t longest = 0;
    for (size_t i = 0; i < sample_count(survey->sample); i++)
        longest = size_max(longest, sample_block(survey->sample, i).data.size);
    return longest;
}

static bool shows_control(const struct survey *survey, struct layout trial)
{
    struct tally tally;
    tally_take(&tally, &trial, survey->sample);
    bool telling;
    return tally_detect(&tally, &telling) && telling;
}

static bool guess_uncounted(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    struct layout unblocked = *layout;
    unblocked.structure = &structure_undefined;
    size_t longest = layout->unframed ? SIZE_MAX : longest_block(survey);
    if (adopt_fixed(survey, lrecl_find(layout, survey->sample, longest > LONGEST_UNBLOCKED)))
        return true;
    if (longest <= LONGEST_UNBLOCKED ||
        (longest <= LONGEST_LINE && shows_control(survey, unblocked)))
        return adopt(survey, &structure_undefined);
    return false;
}

/* The label says F or U, which any data fits after a fashion. */
static void check_uncounted_label(struct survey *survey, const struct claim *label)
{
    struct layout *layout = &survey->layout;
    if (label->format != 'F' || !adopt_fixed(survey, label->length))
        adopt(survey, &structure_undefined);
    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    bool telling;
    bool lacks_control = label->control && label->control != 'N' && !tally_detect(&tally, &telling);
    if (tally_fits(&tally) && tally.longest <= LONGEST_LINE && !lacks_control)
        return;

    struct layout trial = *layout;
    trial.structure = &structure_fixed;
    trial.length = lrecl_find(layout, survey->sample, !tally_fits(&tally));
    if (trial.length > 0 && shows_control(survey, trial))
        *layout = trial;
}

static bool has_lines(const struct survey *survey, const struct code_evidence *evidence)
{
    if (survey->layout.unframed)
        return survey->framing == FRAMING_LINES;
    size_t others = evidence->controls;
    return evidence->line_ends * LONGEST_MEAN_LINE >= evidence->characters &&
           evidence->line_ends > others && !evidence->only_returns;
}

static bool obey_options(struct survey *survey, const struct claim *asked)
{
    size_t length = asked->length ? asked->length : label_claim(survey)->length;
    if (asked->format == 'F')
        return adopt_fixed(survey, length) ||
               adopt_fixed(survey, lrecl_find(&survey->layout, survey->sample, true));
    if (survey->layout.unframed)
        return false;
    return try_counted(survey, asked->format) || assume_counted(survey, asked->format) ||
           adopt(survey, &structure_undefined);
}

/* False if nothing settles it. */
static bool choose_records(struct survey *survey, const struct code_evidence *evidence)
{
    const struct claim *asked = &survey->description->record;
    const struct claim *label = label_claim(survey);
    if (survey->framing == FRAMING_LINES)
        return adopt(survey, &structure_lines);
    if (asked->format)
        return obey_options(survey, asked);
    if ((label->format && try_counted(survey, label->format)) || try_counted(survey, 0))
        return true;
    if (adopt_fixed(survey, asked->length))
        return true;
    if (has_lines(survey, evidence))
        return adopt(survey, &structure_lines);
    if ((label->format == 'F' && label->length) || label->format == 'U') {
        check_uncounted_label(survey, label);
        return true;
    }
    if (assume_counted(survey, label->format)) {
        adopt_fixed(survey, lrecl_find(&survey->layout, survey->sample, false));
        return true;
    }
    return guess_uncounted(survey);
}

static bool agrees(const struct claim *claim, const struct layout *layout)
{
    return (!claim->format || claim->format == layout->structure->format) &&
           (!claim->length || layout->structure != &structure_fixed ||
            claim->length == layout->length);
}

static void note_records(const struct survey *survey)
{
    const struct layout *layout = &survey->layout;
    const struct claim *asked = &survey->description->record;
    const struct map_file *file = tape_file(survey->tape);
    char records[24];
    name_records(layout, records, sizeof records);
    bool lines = layout->structure == &structure_lines;
    bool open_length =
        layout->structure == &structure_fixed && !asked->length && !file->claim.length;

    if (lines && (asked->format || asked->length))
        note_warning(survey->findings, "option-contradicted", place_of(survey),
                     "The file is lines of text, so only the carriage control of --recfm applies. "
                     "To read it as records, give --container records.");
    else if (asked->length && layout->structure != &structure_fixed && !asked->format)
        note_warning(survey->findings, "option-contradicted", place_of(survey),
                     "The records state their own lengths (%s), so --lrecl does not apply. To read "
                     "them as fixed, give --recfm as well.",
                     records);
    else if (!agrees(&file->claim, layout))
        note_warning(survey->findings, "label-contradicted", place_of(survey),
                     "The label of '%s' says %s with records of %lld bytes, but it is read as %s, "
                     "%s.",
                     file->name, file->recfm, (long long)file->lrecl, records,
                     asked->format || asked->length
                         ? "as the options ask"
                         : "which is what the data shows. To overrule that, give --recfm and "
                           "--lrecl");
    else if (open_length || (!asked->format && !asked->length && !file->claim.format && !lines))
        note_info(survey->findings, "guessed-format", place_of(survey),
                  "No label gives the record format; the data shows %s. To overrule that, give "
                  "--recfm and --lrecl.",
                  records);
    else if (lines && !layout->unframed)
        note_info(survey->findings, "guessed-format", place_of(survey),
                  "No label gives the record format; the data is lines of text. To overrule that, "
                  "give --recfm and --lrecl.");
}

static const struct pcc_table *claimed_table(char control, const struct tally *tally,
                                             const struct pcc_table *detected)
{
    if (control == 'M')
        return detected == &pcc_ibm3211 || detected == &pcc_ibm1401 ? detected : &pcc_ibm1403;
    return control == 'A' ? tally_asa(tally) : control == 'N' ? &pcc_none : NULL;
}

static const struct pcc_table *asked_table(const struct survey *survey, const struct tally *tally,
                                           const struct pcc_table *detected)
{
    const struct pcc_table *table = survey->description->line.pcc;
    if (!table)
        return claimed_table(survey->description->record.control, tally, detected);
    return table == &pcc_ansi ? tally_asa(tally) : table;
}

/* Weighs a label's word on carriage control against what the records show. */
static const struct pcc_table *weigh_control(const struct tally *tally,
                                             const struct pcc_table *claimed,
                                             const struct pcc_table *detected, bool telling)
{
    if (!claimed) {
        bool indented = !telling && tally->layout->structure == &structure_lines;
        return detected && !indented ? detected : &pcc_none;
    }
    if (!claimed->has_byte) {
        bool clear = detected && telling && tally_invalid(tally, detected) * 50 <= tally->records;
        return clear ? detected : claimed;
    }
    if (detected && tally_invalid(tally, detected) < tally_invalid(tally, claimed))
        return detected;
    return tally_invalid(tally, claimed) * 2 <= tally->records ? claimed : &pcc_none;
}

/* `findings` is NULL until it is known that the file will be printed. */
static void choose_control(struct survey *survey, const struct tally *tally,
                           struct findings *findings)
{
    bool telling;
    const struct pcc_table *detected = tally_detect(tally, &telling);
    const struct pcc_table *asked = asked_table(survey, tally, detected);
    const struct pcc_table *claimed = claimed_table(label_claim(survey)->control, tally, detected);
    const struct pcc_table *chosen =
        asked ? asked : weigh_control(tally, claimed, detected, telling);
    survey->layout.pcc = chosen;

    if (asked && !asked->has_byte && detected && telling && !survey->description->line.pcc)
        note_warning(findings, "option-contradicted", place_of(survey),
                     "--recfm has no A or M, so the first column is printed, but it looks like %s. "
                     "To obey it, add the letter.",
                     detected->title);
    else if (!asked && claimed && chosen != claimed)
        note_warning(findings, "label-contradicted", place_of(survey),
                     "The label of '%s' says %s (RECFM %s), but the records show %s, and are read "
                     "so. To overrule that, give --pcc.",
                     tape_file(survey->tape)->name, claimed->title, tape_file(survey->tape)->recfm,
                     chosen->title);
    else if (!asked && (!claimed || chosen == &pcc_ibm1401))
        note_info(findings, "guessed-control", place_of(survey),
                  "No label names the carriage control; the records show %s. To overrule that, "
                  "give --pcc.",
                  chosen->title);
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
    char control = label_claim(survey)->control;
    bool declared = control == 'A' || control == 'M' || survey->description->line.pcc ||
                    survey->description->record.format;
    return declared && table->has_byte && tally->records > 0 &&
           tally_invalid(tally, table) * 10 <= tally->records;
}

enum verdict survey_line_data(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    struct code_evidence evidence = code_examine(buffer_bytes(&survey->sample->data));
    *layout = (struct layout){
        .prefix = label_claim(survey)->prefix,
        .unframed = survey->framing >= FRAMING_RECORDS,
        .return_ends_lines = evidence.only_returns,
    };
    choose_code(survey, evidence.code);
    bool decided = choose_records(survey, &evidence);
    if (!decided)
        adopt(survey, &structure_undefined);
    if (layout->structure->format == 'V') {
        evidence.code = tally_code(layout, survey->sample);
        choose_code(survey, evidence.code);
    }

    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    choose_control(survey, &tally, NULL);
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
    note_records(survey);
    choose_control(survey, &tally, survey->findings);
    return VERDICT_PRINT;
}
