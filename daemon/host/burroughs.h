/* What Burroughs' medium and large systems share: their labels and their EBCDIC. */
#pragma once

#include "host/host.h"

enum { BURROUGHS_WORD = 6 };

/* The slots of `tape->state`. */
enum {
    BURROUGHS_RECOGNISED,  /* the job is the probe's choice and not the user's */
    BURROUGHS_BYTES_BEFORE /* of the open file, on earlier volumes */
};

/* For Burroughs' own labels, ANSI's with their lengths in words, or none. */
const struct label_scheme *burroughs_prepare(struct tape *tape);

/* Whether the volume starts with a " LABEL  " record. If so `label` is that, read in `code`. */
bool burroughs_label_find(const struct tape *tape, struct charset *code, struct label *label);
bool burroughs_label_says_backup(const struct label *label);
extern const struct label_scheme labels_burroughs;

/* The index in `tape->reel.start` of the first file's first block, behind any labels. */
size_t burroughs_first_data(const struct tape *tape);

/* Makes Burroughs' EBCDIC the survey's code, unless the job or the options name another. */
void burroughs_assume_code(struct survey *survey);

/* For a file that is no printer backup. */
enum verdict burroughs_survey_lines(struct survey *survey);
