/* A set of volumes, read once from start to end. This is what all kinds of labels share: mounting,
 * counting, damage and the logical end. A label scheme builds files out of it.
 *
 *     while (tape_mount(tape))
 *         for (scheme->open_volume(tape); scheme->open_file(tape);)
 *             while (scheme->read_block(tape, &block)) ...
 */
#pragma once

#include "tape/map.h"
#include "tape/reel.h"

struct tape_options {
    char container[16];      /* "" to recognise it */
    char expect_volume[256]; /* serials in order, separated by commas */
    bool past_end;
};

struct description;
struct label_dialect;

struct tape {
    /* Set by the caller, in a tape that is otherwise zeroed. */
    const char *const *paths;
    size_t path_count;
    struct bytes image; /* for a path that is NULL */
    const struct tape_options *options;
    const struct charset *ascii;
    const struct charset *ebcdic;
    struct findings *findings;
    struct map *map;
    const struct limits *limits;
    /* If set, it is told now and then how many bytes have been taken. False stops the reading. */
    bool (*progress)(void *context, uint64_t taken);
    void *context;

    /* Set for each volume by whoever recognises its labels. */
    const struct label_dialect *dialect;
    const struct charset *label_code; /* NULL without labels */
    const struct description *job;    /* for a host's own scheme */
    /* If set, it is applied to each data block that a scheme has read. */
    void (*unpack)(const struct tape *tape, struct bytes packed, struct buffer *out);
    uint64_t state[16];      /* the host's own; zeroed when it takes up a volume */
    struct charset own_code; /* for a host that needs a label code which no job names */

    bool refused; /* it is not the tape that was expected, or the job is over a limit */
    bool failed;  /* reading could not go on, for the reason below */
    struct error error;

    struct reel reel;
    bool mounted;
    bool unread;        /* mounted by a scheme, which found that it was not its to read */
    bool over;          /* the logical end of this volume has been met */
    bool past_end;      /* and passed, as the options asked */
    bool in_file;       /* between a file's opening and its last data block */
    bool may_end;       /* two tape marks here would be the logical end */
    bool gap;           /* something was lost since the last block */
    bool cut;           /* this volume has been reported as cut off */
    unsigned marks;     /* tape marks since the last block */
    uint64_t taken;     /* bytes of earlier volumes */
    uint64_t unpacked;  /* and what decompression made of them */
    size_t labels_kept; /* of earlier files */
    uint64_t reported;  /* bytes at the last call of `progress` */

    struct label header; /* the scheme's: the latest file's first header label */
};

struct label_scheme {
    void (*open_volume)(struct tape *tape);
    /* False at the end of the volume. */
    bool (*open_file)(struct tape *tape);
    /* False at the end of the file, which has then been audited. May mount further volumes. */
    bool (*read_block)(struct tape *tape, struct block *block);
};

extern const struct label_scheme labels_none, labels_standard;

/* Goes on to the next volume that can be read. False when there is none. */
bool tape_mount(struct tape *tape);
void tape_close(struct tape *tape);

/* Gives the mounted volume the host and job of the one whose file it continues. */
void tape_keep_host(struct tape *tape);

/* The first data block of the mounted volume; its kind is BLOCK_END if there is none. */
struct block tape_first_block(const struct tape *tape);

/* Stops the reading; the caller has set `tape->error`. */
void tape_fail(struct tape *tape);

/* Refuses the job with a finding in the words of limit_allows, unless it has been refused. */
void tape_exceed(struct tape *tape, struct place place, const struct error *why);

/* The latest volume, file and section. A pointer lasts until the next of its kind is begun. */
struct map_volume *tape_volume(const struct tape *tape);
struct map_file *tape_file(const struct tape *tape);
struct map_section *tape_section(const struct tape *tape);

/* The next data block, tape mark or end. Damage on the way is reported and stepped over. */
const struct block *tape_peek(struct tape *tape);

/* The same within a file's data, where checkpoints are stepped over too. */
const struct block *tape_peek_data(struct tape *tape);

/* Consumes what tape_peek shows, as something other than a file's data. */
void tape_skip(struct tape *tape);
void tape_skip_marks(struct tape *tape);

/* Consumes the data block that tape_peek shows, counting it to the open file. */
void tape_take(struct tape *tape, struct block *block);

/* Steps over tape marks to the next block. NULL at the logical end of the volume. */
const struct block *tape_seek(struct tape *tape);

/* Declares the logical end. False if reading goes on, because the options ask for it. */
bool tape_end_here(struct tape *tape);

bool tape_begin_file(struct tape *tape);
bool tape_begin_section(struct tape *tape);

/* Refuses the tape if the current volume's serial is not the one expected. */
void tape_check_serial(struct tape *tape);
