/* Interspersed reports, one after another. The first to appear is printed as it comes; the records
 * of the others wait in a scratch file until the tape file ends. */
#pragma once

#include <stdio.h>

#include "report/press.h"

/* Zero one and set `directory`. */
struct sorter {
    const char *directory;
    struct buffer keys; /* each report's, in the order of appearance */
    char file_name[sizeof((struct report *)0)->name];
    FILE *waiting;
    uint64_t size; /* of that file */
};

/* True if the record is to be printed now. Otherwise it has been kept. */
bool sorter_is_first(struct sorter *sorter, struct press *press, const struct record *record);

/* Prints what was kept, and readies the sorter for the next file. */
void sorter_print_rest(struct sorter *sorter, struct press *press);
