/* A trial reading of a sample under some layout, and what it says about carriage control. */
#pragma once

#include "host/records.h"

struct tally {
    size_t blocks;
    size_t faulty_blocks; /* those that did not fit the structure */
    size_t records;       /* those that are not empty */
    size_t longest;
    size_t first_bytes[256];
    size_t repeats[256]; /* records that start with the byte that the one before did */
    size_t run_ons;      /* records whose first two characters read as one word or number */
    size_t inner_lines;  /* records with a line end before their own */
    size_t form_feeds;   /* records with one in them */
    uint8_t opening[2];  /* of the first record */
    size_t characters;   /* other than blanks and padding */
    size_t controls;     /* those of them that have no place in text */
    const struct layout *layout;
    uint8_t previous;
};

/* `layout->pcc` plays no part. The layout must outlive the tally. */
void tally_take(struct tally *tally, const struct layout *layout, const struct sample *sample);

/* The code of the records themselves, without the lengths that frame them. */
enum code tally_code(const struct layout *layout, const struct sample *sample);

/* Whether most blocks fit the structure. */
bool tally_fits(const struct tally *tally);

/* Whether the records are plainly not text. */
bool tally_is_binary(const struct tally *tally);

/* How many records start with a byte that the table does not assign. */
size_t tally_invalid(const struct tally *tally, const struct pcc_table *table);

/* How many ask for spacing and not for a skip, as most lines of any report do. */
size_t tally_spacing(const struct tally *tally, const struct pcc_table *table);

/* How many start with a control other than a blank. */
size_t tally_signs(const struct tally *tally, const struct pcc_table *table);

/* The carriage control that the first bytes show with no label to help, or NULL. `telling` is
 * false if they are all blanks, which they would be in indented text too. */
const struct pcc_table *tally_detect(const struct tally *tally, bool *telling);

/* The ASA table for the records' code. */
const struct pcc_table *tally_asa(const struct tally *tally);
