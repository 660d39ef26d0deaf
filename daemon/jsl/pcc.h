/* Printer carriage control: what each value of a record's control byte asks of the carriage. */
#pragma once

#include "base/bytes.h"

enum motion_kind {
    MOTION_NONE,
    MOTION_SPACE,
    MOTION_SKIP,
    MOTION_TOP,  /* to the next top of form, with no need of a channel */
    MOTION_LINE, /* down to a line of this page, or else of the next */
};

struct layout;

/* What spacing does at the bottom of the form. */
enum overflow {
    OVERFLOW_OVR, /* goes on from the next top of form */
    OVERFLOW_TOF, /* stops at the next top of form */
    OVERFLOW_IGN, /* runs on to the end of the page */
};

struct motion {
    uint8_t kind;  /* enum motion_kind */
    uint8_t count; /* lines to space, the channel to skip to, or the line to go to */
};

struct pcc_action {
    struct motion before;
    bool prints;
    struct motion after;
    uint8_t overflow; /* enum overflow */
    bool assigned;    /* false where the table's default applies */
    bool unobeyed;    /* the printer did something that is not emulated */
};

struct pcc_table {
    const char *name;
    const char *title;
    bool has_byte;        /* false if records have no control byte */
    bool starts_at_bof;   /* INITIAL=BOF: the first spacing or skip reaches the top of form */
    bool merges_skips;    /* ADVTAPE=NO: a skip to where the last skip stopped goes nowhere */
    uint8_t ignored_bits; /* the complement of MASK */
    bool said_initial, said_advtape; /* while a PCC statement is compiled */
    /* If set, it stands in for `actions`: the control, of any length, starts `control`.
     * An action that is not `assigned` is reported, and the fallback obeyed. */
    struct pcc_action (*read)(const struct layout *layout, struct bytes control);
    struct pcc_action fallback;
    struct pcc_action actions[256];
};

/* The manuals' notation, for tables: SP1P spaces one line and prints, PSK8 prints and skips to
 * channel 8, SK1N skips without printing. */
#define PCC_ACTION(...)                                                                            \
    {                                                                                              \
        __VA_ARGS__, .assigned = true                                                              \
    }
#define PCC_SP_P(lines) PCC_ACTION(.before = {MOTION_SPACE, lines}, .prints = true)
#define PCC_SK_P(channel) PCC_ACTION(.before = {MOTION_SKIP, channel}, .prints = true)
#define PCC_P_SP(lines) PCC_ACTION(.prints = true, .after = {MOTION_SPACE, lines})
#define PCC_P_SK(channel) PCC_ACTION(.prints = true, .after = {MOTION_SKIP, channel})
#define PCC_SP_N(lines) PCC_ACTION(.before = {MOTION_SPACE, lines})
#define PCC_SK_N(channel) PCC_ACTION(.before = {MOTION_SKIP, channel})

/* Each host's file defines its own. */
extern const struct pcc_table pcc_none, pcc_ansi, pcc_ansi_ascii, pcc_ibm1403, pcc_ibm3211,
    pcc_ibm1401, pcc_us70, pcc_xerox, pcc_b4700, pcc_b6700, pcc_h2000, pcc_h6000, pcc_ncr;

/* A built-in table by its name, in any case, or NULL. */
const struct pcc_table *pcc_find(const char *name);

#define PCC_NAMES_SIZE 256

/* Their names in capitals, separated by blanks, in the order of pcc_at. Returns `out`. */
const char *pcc_names(char out[PCC_NAMES_SIZE]);
const struct pcc_table *pcc_at(size_t index);

/* The channel that the action skips to, or -1. */
static inline int pcc_channel(const struct pcc_action *action)
{
    if (action->before.kind == MOTION_SKIP)
        return action->before.count;
    return action->after.kind == MOTION_SKIP ? action->after.count : -1;
}
