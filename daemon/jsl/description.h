/* A job description: everything that decides how a tape becomes pages, grouped as the job source
 * language groups it; docs/jsl.md gives the meanings. It is a plain value, which may point into a
 * library. What it leaves unsaid, the labels and the data decide. */
#pragma once

#include "jsl/tables.h"
#include "tape/tape.h"

enum paper { PAPER_PLAIN, PAPER_GREENBAR };

/* What came with the job. It stays in force through every DJDE. */
struct asked {
    char name[128]; /* for reports that nothing else names */
    struct tape_options tape;
    char codepage[32];
    char files[256];   /* numbers and ranges, separated by commas; "" for all that is print */
    char reports[256]; /* the same for data reports */
    char expect_file[64];
    struct claim record;
    const struct pcc_table *pcc;
    struct vfu form; /* a `bof` of 0 is not said */
    int copies;      /* 0 if not said */
    enum paper paper;
    int split_column; /* from 1; 0 for no splitting on text */
    char split_text[256];
    struct field split_change; /* its offset is a column, from 1 */
};

/* Each enumeration is in the order of its keywords in the grammar. */
enum label_kind { LABEL_STANDARD, LABEL_NONE, LABEL_ANSI, LABEL_SPR, LABEL_COBOL, LABEL_UNDEF };
enum unpack { UNPACK_NONE, UNPACK_T4X3, UNPACK_T4X3H2 };
enum length_format { LENGTH_BIN, LENGTH_DEC, LENGTH_PACK, LENGTH_PKSG };
enum overprint { OVERPRINT_PRINT, OVERPRINT_IGNORE, OVERPRINT_MERGE, OVERPRINT_PRINT2 };
enum side { SIDE_ANY, SIDE_NUFRONT, SIDE_BACK, SIDE_NUBACK, SIDE_NEXT };
enum when { WHEN_TOP, WHEN_BOTTOM, WHEN_NOW };
enum abnormal { ABNORMAL_STOP, ABNORMAL_CONTINUE, ABNORMAL_ABORT };
enum { COVER_FRONT = 1, COVER_BACK = 2, COVER_SEPARATE = 4 };

/* How a block or a record says how long it is, and which part of it is data. */
struct frame {
    int length; /* 0 if not said */
    int lthfld;
    int offset;
    int format;
    int lmult;
    int adjust;
    int preamble;
    int postamble;
    struct constant constant;
    int zero;       /* blocks only */
    char structure; /* records only: F, V or U; 0 if not said */
    bool blocked;
};

struct numbering {
    int start;
    int line; /* 0 for no numbers */
    int column;
    int font;
    int restarts; /* changes whenever the count is to start again */
};

/* Members that the grammar sets as numbers, keywords or YES and NO are ints. */
struct description {
    struct asked asked;
    const struct jde *jde; /* NULL without JSL */

    struct {
        char host[12];
        int label;
        const struct charset *code; /* NULL if not said, as is `lcode` */
        const struct charset *lcode;
        const struct tcode *tcode;
        int plabel, unpack, lpack, minlab, maxlab, bmult, rmult, oschn, oshdp, ostlp;
        int eov_ends_report;
        int separates; /* interspersed reports */
    } volume;
    struct frame block;
    struct frame record;
    struct {
        struct field data; /* a length of 0 if not said */
        int pcc_offset;
        int pcc_translated;
        const struct pcc_table *pcc; /* NULL if not said */
        struct vfu vfu;
        int margin; /* in positions from 1, or if that is 0 the distance below */
        int margin_distance;
        int overprint;
        struct {
            bool used;
            int offset, base, bits;
        } fontindex;
    } line;

    struct test bselect, bdelete, rselect, rdelete;
    struct {
        struct test test;
        int begins_next;
    } rsuspend, rresume;
    struct {
        struct test test;
        int delimiter, print;
        struct field acctinfo, hrptna;
    } rstack;
    struct {
        struct test test;
        int hcount, tcount;
        struct field hjobno, hrptna;
    } banner;
    struct {
        struct test test;
    } roffset;
    struct {
        struct test test;
        int side, when;
    } rpage;
    struct {
        struct constant prefix;
        int offset, skip, oprinfo;
    } iden;

    struct {
        int copies, collate, duplex, cover;
        int shift[2];      /* front and back */
        int paper_size[2]; /* length and breadth; 0 for the format's */
        struct pde pde;
        const struct cme *cme;
        struct numbering number;
    } output;
    struct {
        int user;
        char dept[64];
    } acct;
    struct {
        int error;
    } abnormal;
};

/* The description of a job without JSL: 66 lines with IBM's usual twelve channels, on fanfold. */
void description_init(struct description *description);

/* Xerox's defaults, from which every library starts. */
void description_init_xerox(struct description *description);

/* Lays the form and the copies that were asked for over those of the library. */
void description_obey_asked(struct description *description);

/* Gives a channel one more line. The first since `assigned` was cleared replaces all it had. */
void vfu_assign(struct vfu *vfu, int channel, int line);

/* FMT1 to FMT13, or FANFOLD. False if there is none of that name. */
bool pde_standard(struct pde *pde, const char *name);

bool description_selects_same_blocks(const struct description *one,
                                     const struct description *other);
