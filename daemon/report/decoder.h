/* The state of one call of decode, which takes up the volumes; decoder.c reads their files. */
#pragma once

#include "host/host.h"
#include "report/sorter.h"

struct decoder {
    const struct description *description;
    struct findings *findings;
    struct charset ascii;
    struct charset ebcdic;
    struct charset asked;
    struct tape tape;
    const struct description *given;
    struct description chosen; /* from a built-in library, for the host that was recognised */
    struct shelf shipped;
    struct host_choice choice;
    const struct label_scheme *labels;
    struct buffer unpacked;
    struct sorter sorter;
    struct sample sample;
    bool sample_errors; /* found while it was read, and not yet laid to any report */
    struct press press;
    uint32_t volume;    /* that the last block printed came from */
    struct place place; /* of that block */
    bool found_expected;
    bool undecided;
};

/* Reads the file that has just been opened, and prints it if it is selected and is print data. */
void decoder_read_file(struct decoder *decoder);
