/* Writes reports as a print tape: one file each, of records with ASA control. */
#pragma once

#include <time.h>

#include "image_writer.h"
#include "report/report.h"

enum print_tape_labels { LABELS_IBM, LABELS_ANSI, LABELS_NONE };

struct print_tape {
    /* Set by the caller, in one that is otherwise zeroed. */
    struct image_writer image;
    enum print_tape_labels labels;
    char serial[7];
    char owner[11];
    time_t created;
    char format;    /* F, V or D */
    size_t lrecl;   /* with the control and any length field */
    size_t blksize; /* no less than one record needs */
    struct charset charset;
    struct charset label_code;

    unsigned files;
    char name[18];
    uint64_t blocks;
    uint64_t pages;
    struct buffer block;
};

/* What a record has besides its text. */
size_t print_tape_overhead(char format);

void print_tape_begin(struct print_tape *tape);

/* Fails on a line that is too long, or has a character that the code page lacks. */
struct sink print_tape_sink(struct print_tape *tape);
void print_tape_end(struct print_tape *tape);
