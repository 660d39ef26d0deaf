/* What the two Honeywell families of chapter 10 share: six-bit characters that may be packed, and
 * one label before each file and one after it. */
#pragma once

#include "host/host.h"
#include "tape/standard.h"
#include "tape/unpack.h"

/* The longest label, and the filling of its last group of four. */
#define HONEYWELL_LABEL_MAX 124

enum honeywell_kind {
    HONEYWELL_DATA,
    HONEYWELL_HEADER,
    HONEYWELL_END_OF_FILE,
    HONEYWELL_END_OF_REEL,
    HONEYWELL_END_OF_TAPE,
};

struct honeywell_label {
    struct label label;
    uint8_t characters[HONEYWELL_LABEL_MAX]; /* unpacked, and not translated */
    size_t size;

    /* The dialect's to fill in. A number that the label does not give is -1. */
    enum honeywell_kind kind;
    int64_t reel;        /* a header's */
    int64_t first_reel;  /* that on which a header's file starts, if it need not be 1 */
    int64_t counts[2];   /* the ways to read a trailer's block count; either may be right */
    int64_t count_limit; /* at which the count wraps round */
    bool disowns_serial; /* a header says that the trailer before it names the wrong reel */
    char next_serial[8]; /* the reel that a trailer says comes next */
};

struct honeywell_dialect {
    /* Only `describe` is used, with the header; it may be NULL. */
    struct label_dialect standard;

    /* Sets the label's kind, and unless that is data its id, fields and numbers. The fields of a
     * header are "serial", "set", "section", "name", "created" and "retention", as far as it has
     * them; a trailer has "block_count". */
    void (*read)(struct honeywell_label *label);
    bool marks_optional;
};

/* One way in which a volume's labels may be written. */
struct honeywell_reading {
    const struct honeywell_dialect *dialect;
    enum packing packing;
    const struct charset *code;
};

/* Reads the first block of the mounted volume as a label, without consuming it. */
enum honeywell_kind honeywell_first_label(const struct tape *tape,
                                          const struct honeywell_reading *reading,
                                          struct honeywell_label *label);

/* Readies the tape for such labels, and for data that is packed as they are. */
const struct label_scheme *honeywell_prepare(struct tape *tape,
                                             const struct honeywell_reading *reading);

/* Has the data blocks unpacked so. */
void honeywell_set_packing(struct tape *tape, enum packing packing);

/* Loads `tape->own_code`. False, with the tape failed, if that cannot be done. */
bool honeywell_load_code(struct tape *tape, const char *name);

bool honeywell_starts(const struct honeywell_label *label, const char *text);

/* Whether a code, which may be a job's own, is one for six-bit characters. */
static inline bool honeywell_is_six_bit(const struct charset *code)
{
    return code->code == CODE_SIXBIT || code->plain[021] != CHARSET_SPECIAL;
}

/* For the label scheme: the checks of honeywell_verify.c, which only add findings and fill in the
 * map. */
void honeywell_describe_file(struct tape *tape, const struct honeywell_label *header);
void honeywell_verify_first(struct tape *tape, const struct honeywell_label *header);
void honeywell_verify_trailer(struct tape *tape, const struct honeywell_label *trailer);

/* False if `header` is not of the reel after `reel`, which `trailer` ended. */
bool honeywell_verify_next(struct tape *tape, int64_t reel, const struct honeywell_label *trailer,
                           const struct honeywell_label *header);
