/* What the spoolers of IBM's DOS share: GRASP, POWER II and POWER/VS. Each writes EBCDIC records
 * that count their own length and carry a 1403 machine code. */
#pragma once

#include "host/host.h"

struct spool_format {
    const struct structure *structure;
    struct frame block, record; /* for a job that describes no length field */
};

/* A trial reading of some blocks. */
struct spool_trial {
    size_t blocks;
    size_t sound_blocks; /* those that fit the format */
    size_t records;
    size_t valid;   /* records with a 1403 code */
    size_t spacing; /* those of them that space the paper */
};

/* `sample` may hold tape marks and damage. */
struct spool_trial spooler_try(const struct tape *tape, const struct spool_format *format,
                               const struct sample *sample);

/* Whether the blocks read as a listing, which other data does not do by chance. */
bool spooler_is_listing(const struct spool_trial *trial);

/* Returns `scheme`, or refuses an input that is no tape image. */
const struct label_scheme *spooler_prepare(struct tape *tape, const struct label_scheme *scheme);

enum verdict spooler_survey(struct survey *survey, const struct spool_format *format);
