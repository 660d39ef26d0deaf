/* The parts of ICL 2900 VME/B. Every block, a label too, starts with a four-byte sequence number
 * and a two-byte length. */
#pragma once

#include "host/host.h"

enum { ICL_PREAMBLE = 6, ICL_LENGTH_AT = 4 };

/* icl2900_labels.c */
void icl2900_probe(const struct tape *tape, struct recognition *recognition);
const struct label_scheme *icl2900_prepare(struct tape *tape);

/* icl2900_effectors.c */
extern const struct pcc_table pcc_icl2900;
void icl2900_print(struct press *press, const struct record *record);

/* The size of the format effector that `text` starts with, or 0. */
size_t icl2900_effector_size(const struct charset *charset, struct bytes text);

/* The size of those that open a record, which are the ones that are obeyed. */
size_t icl2900_leading_size(const struct charset *charset, struct bytes record);
