/* The steps of survey_line_data. */
#pragma once

#include "host/survey.h"
#include "host/tally.h"

/* Sets the layout's structure. False if nothing settles it. */
bool survey_choose_records(struct survey *survey, const struct code_evidence *evidence);
void survey_note_records(const struct survey *survey);

/* Sets the layout's carriage control. `findings` is NULL until it is known that the file will be
 * printed. */
void survey_choose_control(struct survey *survey, const struct tally *tally,
                           struct findings *findings);

void survey_name_records(const struct layout *layout, char *out, size_t size);

static inline const struct claim *survey_label(const struct survey *survey)
{
    return &tape_file(survey->tape)->claim;
}
