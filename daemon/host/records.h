/* Blocks into records. A structure is one way in which records lie in blocks. */
#pragma once

#include "jsl/description.h"
#include "tape/block.h"
#include "tape/charset.h"

/* A record that is assembled from pieces is folded when it grows beyond this. */
#define RECORD_MAX ((size_t)1024 * 1024)

struct deblocker;
struct press;
struct record;

struct structure {
    const char *name;
    char format; /* its letter in a claim, or 0 */
    void (*split)(struct deblocker *deblocker, struct bytes data);
    /* Deals with a record that is left unfinished; NULL if none can be. */
    void (*flush)(struct deblocker *deblocker);
};

extern const struct structure structure_fixed, structure_undefined, structure_variable,
    structure_rdw, structure_decimal, structure_segmented, structure_lines, structure_described;

/* How one file is to be read. */
struct layout {
    const struct structure *structure;
    size_t length;              /* of a fixed record */
    size_t prefix;              /* bytes to skip at the start of every block */
    bool unframed;              /* the blocks are arbitrary pieces of a plain file */
    bool return_ends_lines;     /* a bare CR ends a line, and does not overstrike it */
    struct frame block, record; /* for structure_described */
    const struct charset *charset;
    const struct pcc_table *pcc;
    /* If set, it obeys each record that is to print, in place of the control byte and DATA, by
     * calling line_print for each line that the record holds; see report/press.h. */
    void (*print)(struct press *press, const struct record *record);
    const void *context; /* the host's own */
};

/* What a host's structure can say of a record besides its bytes. Zeroed says nothing. */
struct record_marks {
    const struct charset *charset; /* if it is not the layout's; it must outlast the file */
    bool starts_report;
    char report[16];   /* which of several interspersed reports it belongs to */
    uint64_t words[2]; /* the host's own, for its `print` */
};

struct record {
    struct bytes data; /* its user portion; in UTF-8 if the file is in a wider UTF */
    size_t preamble;   /* the bytes before that, which a negative offset reaches */
    struct place place;
    struct record_marks marks;
};

struct deblocker {
    /* Set by the caller, in a deblocker that is otherwise zeroed. */
    const struct layout *layout;
    struct findings *findings; /* NULL for a trial */
    void (*emit)(void *context, const struct record *record);
    void *context;

    uint64_t records;
    uint64_t faults;           /* times that the blocks did not fit the structure */
    const struct block *block; /* the one being split */
    struct place place;        /* of the record in hand */
    size_t preamble;           /* of the record in hand */
    struct record_marks marks; /* given to every record; `starts_report` only to the next */
    uint64_t state[8];         /* the structure's own */
    struct buffer pending;     /* the start of a record that goes on in the next block */
    bool spanning;
    bool resuming; /* the start of the record in hand may have been lost with a block */
    struct buffer scratch;
};

void records_split(struct deblocker *deblocker, const struct block *block);

/* Ends the file and frees what the deblocker holds. False if memory ran out on the way. */
bool records_finish(struct deblocker *deblocker);

/* For record_part, in a line of text or before the start of a record. */
struct bytes record_part_unusual(const struct layout *layout, const struct record *record,
                                 int offset, size_t length);

/* Up to `length` positions of the record from `offset`. A position is a byte, but in a line of
 * UTF-8 a character. */
static inline struct bytes record_part(const struct layout *layout, const struct record *record,
                                       int offset, size_t length)
{
    return offset >= 0 && layout->structure != &structure_lines
               ? bytes_slice(record->data, (size_t)offset, length)
               : record_part_unusual(layout, record, offset, length);
}

/* Some systems keep a line's end inside its record, even before the blanks that fill it. */
struct bytes record_without_line_end(const struct layout *layout, struct bytes data);

/* For structures. */

/* Says that the next record starts at `rest`, which is a part of the current block. */
void records_locate(struct deblocker *deblocker, struct bytes rest);
void records_emit(struct deblocker *deblocker, struct bytes data);

/* Adds to the pending record. */
void records_gather(struct deblocker *deblocker, struct bytes piece);
void records_emit_pending(struct deblocker *deblocker);

/* Whether the end of a block is only what writers fill it up with. */
bool records_is_padding(const struct layout *layout, struct bytes rest);

/* For what follows the end that a block gives itself. */
void records_note_rest(struct deblocker *deblocker, struct bytes rest);

/* Reports what is left of a block after its last whole record. True if that is to be printed. */
bool records_end_fixed_block(struct deblocker *deblocker, struct bytes rest, size_t length);
