/* The survey's choice of carriage control. */
#include "host/survey_steps.h"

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
    const struct pcc_table *table = survey->description->asked.pcc;
    if (!table)
        return claimed_table(survey->description->asked.record.control, tally, detected);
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

/* False if the job's LINE command leaves the control to the label and the data. */
static bool follow_library(struct survey *survey, const struct tally *tally,
                           const struct pcc_table *detected, struct findings *findings)
{
    const struct description *description = survey->description;
    const struct pcc_table *table = description->line.pcc;
    bool elsewhere = description->line.pcc_offset != 0 || description->line.pcc_translated;
    bool lines = survey->layout.structure == &structure_lines;
    if (!description->jde || (!table && !elsewhere && (detected || lines)))
        return false;
    table = table ? table : &pcc_ansi;
    survey->layout.pcc = table == &pcc_ansi && lines && !elsewhere ? tally_asa(tally) : table;
    if (!elsewhere && detected && table->has_byte &&
        tally_invalid(tally, table) * 2 > tally->records && !table->ignored_bits)
        note_warning(findings, "option-contradicted", survey_place(survey),
                     "The job says %s, which is obeyed, but the records look like %s. Check that "
                     "this is the right job.",
                     table->title, detected->title);
    return true;
}

void survey_choose_control(struct survey *survey, const struct tally *tally,
                           struct findings *findings)
{
    bool telling;
    const struct pcc_table *detected = tally_detect(tally, &telling);
    const struct pcc_table *asked = asked_table(survey, tally, detected);
    const struct pcc_table *claimed = claimed_table(survey_label(survey)->control, tally, detected);
    const struct pcc_table *chosen =
        asked ? asked : weigh_control(tally, claimed, detected, telling);
    if (!asked && follow_library(survey, tally, detected, findings))
        return;
    survey->layout.pcc = chosen;

    if (asked && !asked->has_byte && detected && telling && !survey->description->asked.pcc)
        note_warning(findings, "option-contradicted", survey_place(survey),
                     "--recfm has no A or M, so the first column is printed, but it looks like %s. "
                     "To obey it, add the letter.",
                     detected->title);
    else if (!asked && claimed && chosen != claimed)
        note_warning(findings, "label-contradicted", survey_place(survey),
                     "The label of '%s' says %s (RECFM %s), but the records show %s, and are read "
                     "so. To overrule that, give --pcc.",
                     tape_file(survey->tape)->name, claimed->title, tape_file(survey->tape)->recfm,
                     chosen->title);
    else if (!asked && (!claimed || chosen == &pcc_ibm1401))
        note_info(findings, "guessed-control", survey_place(survey),
                  "No label names the carriage control; the records show %s. To overrule that, "
                  "give --pcc.",
                  chosen->title);
}
