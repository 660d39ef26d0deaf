/* What has been learnt about a set of volumes and their files. A negative number, or an empty
 * string, is something that the tape does not say. */
#pragma once

#include "tape/label.h"

struct map_volume {
    const char *container; /* NULL if none fits */
    const char *host;
    const char *library, *job; /* the built-in ones that were chosen for it, or NULL */
    bool gzipped;
    bool labelled;
    char serial[32];
    char owner[48];
    char security[4];
    uint64_t marks;
    struct buffer mark_offsets; /* uint64_t, for the first of them */
    uint64_t blocks_past_end;
    uint64_t bytes_past_end;
    struct buffer labels; /* struct label */
};

/* The part of a file that is on one volume. */
struct map_section {
    uint32_t volume;
    int64_t blocks;
    int64_t trailer_blocks;
    int64_t offset; /* of its first data */
};

/* What a label, or the user, says of a file's records. Zero is "not said". */
struct claim {
    char format;  /* F, V, U, D or S */
    char control; /* A for ASA, M for machine codes, N for none */
    size_t length;
    size_t prefix; /* bytes to skip at the start of every block */
};

struct map_file {
    uint32_t number;
    uint64_t offset;
    bool labelled;
    bool past_end;
    char name[64];
    char recfm[8];
    int64_t lrecl;
    int64_t blksize;
    int64_t sequence;
    char created[LABEL_DATE_SIZE];
    char expires[LABEL_DATE_SIZE];
    char security[4];
    struct claim claim;

    int64_t blocks; /* on all volumes */
    uint64_t bytes;
    size_t shortest;
    size_t longest;
    struct buffer sections; /* struct map_section */
    struct buffer labels;   /* struct label */

    /* How it was decoded. */
    const char *status;
    char read_as[128];
    struct claim reading; /* its format is 0 for lines of text */
    const char *pcc;      /* the name of its carriage control, if that is built in */
    bool ascii;
    uint64_t records;
    uint64_t pages;
};

/* A zeroed map is empty. */
struct map {
    struct buffer volumes; /* struct map_volume */
    struct buffer files;   /* struct map_file */
};

/* Keeps a label in a volume's or a file's list, unless that is already long. */
void map_keep_label(struct buffer *labels, const struct label *label);

void map_count_mark(struct map_volume *volume, uint64_t offset);

/* {"container", "volumes", "files"}: a new reference, or NULL when memory runs out. */
json_t *map_json(const struct map *map);
void map_free(struct map *map);
