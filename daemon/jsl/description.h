/* A job description: everything that decides how a tape becomes pages, grouped as Xerox's job
 * source language groups it. Decoding never changes one. What it leaves unsaid, the labels and
 * the data decide. */
#pragma once

#include "jsl/pcc.h"
#include "tape/tape.h"

#define VFU_LINES_MAX 255
#define VFU_CHANNELS 16

/* The vertical format unit: the form's length, and the lines at which each channel stops. */
struct vfu {
    unsigned tof;
    unsigned bof;
    uint16_t stops[VFU_LINES_MAX + 1]; /* for each line, a bit for each channel */
};

enum paper { PAPER_PLAIN, PAPER_GREENBAR };

struct description {
    char name[128]; /* for reports that no label names */
    struct {
        struct tape_options tape;
        char codepage[32];
        char files[256]; /* numbers and ranges, separated by commas; "" for all that is print */
        char expect_file[64];
    } volume;
    struct claim record;
    struct {
        const struct pcc_table *pcc; /* NULL if not said */
        struct vfu vfu;
    } line;
    struct {
        unsigned copies;
        enum paper paper;
    } output;
};

/* Says nothing but the standard form: 66 lines, and IBM's usual twelve channels. */
void description_init(struct description *description);

/* Reads the next "N" or "N-M" of a list. False at its end, and at a fault, which leaves `*list`
 * pointing at something other than the end. */
bool description_next_range(const char **list, int64_t *first, int64_t *last);

/* Whether `volume.files` lists the file. */
bool description_names_file(const struct description *description, uint32_t number);
