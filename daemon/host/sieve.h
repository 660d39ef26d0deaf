/* A host's look at each record, whichever structure has found it. */
#pragma once

#include "host/survey.h"

struct sieve {
    /* May mark or change the record. False drops it. */
    bool (*pass)(const struct sieve *sieve, struct deblocker *deblocker, struct record *record);
    uint64_t labels; /* blocks at the start of the file that hold no records */
    size_t control;  /* for `pass`, as is the rest: the offset of the carriage control */
    size_t key;      /* the offset of the byte that names the report, or 0 */
    bool strips;

    /* Set by sieve_install. */
    struct structure outer;
    const struct structure *inner;
    char name[32];
};

/* Puts a copy, kept in the survey's state, around the layout's structure. The lines of a text file
 * are left alone. */
void sieve_install(struct survey *survey, const struct sieve *sieve);

/* Puts the record into the report that its key names. A record without a letter or digit there
 * stays with the one before. */
void sieve_mark_report(const struct sieve *sieve, struct deblocker *deblocker,
                       struct record *record);
