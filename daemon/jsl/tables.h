/* What a library defines under a label, for its jobs to refer to. */
#pragma once

#include "jsl/constant.h"
#include "jsl/pcc.h"

#define VFU_LINES_MAX 255
#define VFU_CHANNELS 16
#define TCODE_TYPES 7
#define PDE_BEGINS_MAX 63
#define PDE_FONTS_MAX 128

/* Distances on paper are in hundredths of a point. */
#define INCH 7200
#define FANFOLD_WIDTH (INCH * 119 / 8)

/* The vertical format unit: the form's length, and the lines at which each channel stops. */
struct vfu {
    int tof;
    int bof;
    uint16_t stops[VFU_LINES_MAX + 1]; /* for each line, a bit for each channel */
    unsigned assigned;                 /* the channels that the statement in hand has named */
};

/* Character types, for masks: bit 0 is type 1. */
struct tcode {
    bool by_class; /* digits start as type 1 and letters as type 2 */
    unsigned others;
    struct tcode_edit *first_edit;
    struct tcode_edit *last_edit;
};

struct tcode_edit {
    struct unit first;
    struct unit last;
    unsigned types;
    bool removes;
    struct tcode_edit *next;
};

struct table {
    struct constant constants[CONSTANT_MAX];
    size_t count;
    struct constant masks[1 + TCODE_TYPES]; /* "any", then each type's; empty if not given */
};

/* Part of a record, counted from its user portion. A length of 0 is "none". */
struct field {
    int offset;
    int length;
};

enum criterion_kind { CRITERION_NONE, CRITERION_CONSTANT, CRITERION_CHANGE, CRITERION_VALUE };
enum relation { RELATION_EQ, RELATION_NE, RELATION_LT, RELATION_LE, RELATION_GT, RELATION_GE };

struct criterion {
    enum criterion_kind kind;
    struct field field;
    int relation;
    const struct table *table;
    struct field lines; /* LINENUM: the first, and how many */
};

/* A test with no first criterion is not made. */
struct test {
    const struct criterion *first;
    const struct criterion *second;
    bool both;
};

enum { STYLE_BOLD = 1, STYLE_ITALIC = 2 };

/* All fonts are fixed-pitch. */
struct face {
    int32_t pitch;
    int32_t spacing;
    int32_t size;
    int32_t style;
};

struct font {
    char name[16];
    bool known;
    struct face face;
};

struct origin {
    int down;
    int across;
};

/* A page descriptor. */
struct pde {
    int portrait;
    bool fanfold; /* a line printer's paper, on which the whole form always fits */
    int length;   /* of the sheet's long side */
    int breadth;
    int lines; /* that a page can hold; 0 to work it out */
    struct origin begins[PDE_BEGINS_MAX];
    size_t begin_count;
    struct font fonts[PDE_FONTS_MAX];
    size_t font_count;
    bool fresh_begins; /* the next BEGIN is the first */
};

/* One step of a copy modification: from a position on some lines, a font or a constant. */
struct cme_step {
    int line;
    int line_count; /* 0 for "to the last line printed" */
    int position;
    int font; /* from 1; 0 if this step is a constant */
    struct constant constant;
    struct cme_step *next;
};

struct cme {
    struct cme_step *first;
    struct cme_step *last;
    struct cme_step cursor; /* where the next step goes */
    int changes;            /* each step counts once for each line that it may cover */
};
