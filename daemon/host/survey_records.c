/* The survey's choice of record structure. */
#include "base/text.h"
#include "host/lrecl.h"
#include "host/survey_steps.h"

enum {
    LONGEST_UNBLOCKED = 205, /* a control byte and the 3800's 204 columns */
    LONGEST_LINE = 512,      /* a longer record may be a block of lines that a label calls one */
    LONGEST_MEAN_LINE = 200,
    USUAL_LENGTH = 133,
};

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
        bool may_have_offset = counted[i]->format != 'V' && !survey_label(survey)->format;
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

/* How many records start with a control other than a blank, if they all start with one; else 0. */
static size_t count_signs(const struct survey *survey, const struct layout *trial)
{
    struct tally tally;
    tally_take(&tally, trial, survey->sample);
    bool telling;
    const struct pcc_table *table = tally_detect(&tally, &telling);
    return table ? tally_signs(&tally, table) : 0;
}

static bool guess_uncounted(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    size_t longest = layout->unframed ? SIZE_MAX : longest_block(survey);
    if (adopt_fixed(survey, lrecl_find(layout, survey->sample)))
        return true;
    if (layout->unframed) {
        struct bytes data = buffer_bytes(&survey->sample->data);
        return bytes_at(data, data.size - 1) == '\n' && adopt(survey, &structure_lines);
    }
    adopt(survey, &structure_undefined);
    return longest <= LONGEST_UNBLOCKED ||
           (longest <= LONGEST_LINE && count_signs(survey, layout) > 0);
}

static bool has_lines(const struct survey *survey, const struct code_evidence *evidence)
{
    return !survey->layout.unframed &&
           evidence->line_ends * LONGEST_MEAN_LINE >= evidence->characters &&
           evidence->line_ends > evidence->controls && !evidence->only_returns;
}

/* The label says F or U, which any data fits after a fashion. */
static void check_uncounted_label(struct survey *survey, const struct code_evidence *evidence)
{
    const struct claim *label = survey_label(survey);
    struct layout *layout = &survey->layout;
    if (label->format != 'F' || !adopt_fixed(survey, label->length))
        adopt(survey, &structure_undefined);
    struct tally tally;
    tally_take(&tally, layout, survey->sample);
    if (tally.records == 0)
        return;
    bool trusted = tally_fits(&tally) && label->format == 'F';
    if (try_counted(survey, trusted ? 'V' : 0))
        return;
    if (has_lines(survey, evidence) && tally.inner_lines * 2 >= tally.records) {
        adopt(survey, &structure_lines);
        return;
    }
    if (tally_fits(&tally) && label->control == 'N' && tally.longest <= LONGEST_LINE)
        return;

    struct layout trial = *layout;
    trial.structure = &structure_fixed;
    trial.length = lrecl_find(layout, survey->sample);
    size_t signs = tally_fits(&tally) ? count_signs(survey, layout) : 0;
    /* Against a record of usual length, more than a stray digit is wanted. */
    size_t margin = tally_fits(&tally) && tally.longest <= LONGEST_UNBLOCKED ? signs + 2 : 0;
    bool tiles = signs > 0 && tally.longest > LONGEST_UNBLOCKED && trial.length == USUAL_LENGTH;
    if (trial.length > 0 && count_signs(survey, &trial) + tiles > signs + margin)
        *layout = trial;
}

static bool obey_options(struct survey *survey, const struct claim *asked)
{
    size_t length = asked->length ? asked->length : survey_label(survey)->length;
    if (!asked->format)
        return try_counted(survey, 'V') || adopt_fixed(survey, length);
    if (asked->format == 'F')
        return adopt_fixed(survey, length) ||
               adopt_fixed(survey, lrecl_find(&survey->layout, survey->sample));
    if (survey->layout.unframed)
        return false;
    return try_counted(survey, asked->format) || assume_counted(survey, asked->format) ||
           adopt(survey, &structure_undefined);
}

static bool fits(const struct survey *survey)
{
    struct tally tally;
    tally_take(&tally, &survey->layout, survey->sample);
    return tally_fits(&tally);
}

static bool is_bare(const struct frame *frame)
{
    return !frame->lthfld && !frame->preamble && !frame->postamble && !frame->constant.length;
}

static bool is_ibm_descriptor(const struct frame *frame)
{
    return frame->lthfld == 2 && frame->preamble == 4 && frame->format == LENGTH_BIN &&
           frame->lmult == 1 && !frame->offset && !frame->adjust && !frame->postamble &&
           !frame->constant.length;
}

/* Follows the job's BLOCK and RECORD, with what a label replaces in them. False if they leave the
 * matter to the label or the data. */
static bool obey_library(struct survey *survey)
{
    const struct claim *label = survey_label(survey);
    struct layout *layout = &survey->layout;
    struct frame *record = &layout->record;
    layout->block = survey->description->block;
    *record = survey->description->record;
    bool said = record->structure || record->length || !is_bare(record) || !is_bare(&layout->block);
    record->structure = (char)(record->structure ? record->structure : 'F');
    record->length = label->length    ? (int)label->length
                     : record->length ? record->length
                                      : USUAL_LENGTH;
    layout->block.length = label->format ? 0 : layout->block.length;

    bool plain = is_bare(&layout->block) && is_bare(record);
    if (!said ||
        (label->format && (plain || (label->format != 'U' && label->format != record->structure))))
        return false;
    if (record->structure == 'V' &&
        (plain || (is_ibm_descriptor(&layout->block) && is_ibm_descriptor(record))))
        return try_counted(survey, 'V') || (!label->format && !plain && !layout->unframed &&
                                            adopt(survey, &structure_variable));
    if (layout->unframed && plain)
        return record->structure == 'F' && adopt_fixed(survey, (size_t)record->length);
    adopt(survey, &structure_described);
    return !label->format || fits(survey);
}

bool survey_choose_records(struct survey *survey, const struct code_evidence *evidence)
{
    const struct claim *asked = &survey->description->asked.record;
    const struct claim *label = survey_label(survey);
    bool from_library = survey->description->jde != NULL;
    if (survey->framing == FRAMING_LINES && !(asked->length && evidence->line_ends == 0))
        return adopt(survey, &structure_lines);
    /* A label outranks the options on a Xerox. Without JSL it does so only if they do not fit. */
    if ((asked->format || asked->length) && !(label->format && from_library)) {
        bool obeyed = obey_options(survey, asked);
        if (!label->format || (obeyed && fits(survey)))
            return obeyed;
    }
    if (obey_library(survey))
        return true;
    if ((label->format == 'F' && label->length) || label->format == 'U') {
        check_uncounted_label(survey, evidence);
        return true;
    }
    if ((label->format && try_counted(survey, label->format)) || try_counted(survey, 0))
        return true;
    if (has_lines(survey, evidence))
        return adopt(survey, &structure_lines);
    if (assume_counted(survey, label->format)) {
        adopt_fixed(survey, lrecl_find(&survey->layout, survey->sample));
        return true;
    }
    return (from_library && !survey->layout.unframed && adopt_fixed(survey, USUAL_LENGTH) &&
            fits(survey)) ||
           guess_uncounted(survey);
}

static bool agrees(const struct claim *claim, const struct layout *layout)
{
    return (!claim->format || claim->format == layout->structure->format) &&
           (!claim->length ||
            (layout->structure == &structure_fixed ? claim->length == layout->length
                                                   : claim->format != 0));
}

void survey_note_records(const struct survey *survey)
{
    const struct layout *layout = &survey->layout;
    const struct claim *asked = &survey->description->asked.record;
    const struct map_file *file = tape_file(survey->tape);
    struct place place = survey_place(survey);
    char records[32];
    survey_name_records(layout, records, sizeof records);
    bool lines = layout->structure == &structure_lines;
    bool was_asked = asked->format || asked->length;
    bool was_said = was_asked || file->claim.format || survey->description->record.structure ||
                    survey->description->record.length;
    bool open_length = layout->structure == &structure_fixed && !asked->length &&
                       !file->claim.length && !survey->description->record.length;

    if (lines && layout->return_ends_lines)
        note_info(survey->findings, "guessed-format", place,
                  "Its lines end in a bare CR, which is therefore not taken to overstrike.");
    if (layout->structure == &structure_described)
        return;
    if (!agrees(asked, layout))
        note_warning(survey->findings, "option-contradicted", place,
                     "The records are read as %s, %s.", records,
                     lines && layout->unframed
                         ? "so only the carriage control of --recfm applies. To read them as "
                           "records, give --container records"
                         : "as the label or the data says, and not as --recfm and --lrecl do");
    else if (!agrees(&file->claim, layout))
        note_warning(
            survey->findings, "label-contradicted", place,
            "The label of '%s' says %s with records of %lld bytes, but it is read as %s, %s.",
            file->name, file->recfm, (long long)file->lrecl, records,
            was_asked ? "as the options ask"
                      : "which is what the data shows. To overrule that, give --recfm and "
                        "--lrecl");
    else if (open_length || (!was_said && !(lines && layout->unframed)))
        note_info(survey->findings, "guessed-format", place,
                  "No label gives the record format; the data shows %s. To overrule that, give "
                  "--recfm and --lrecl.",
                  records);
}
