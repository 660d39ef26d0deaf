/* Univac's system data format, SDF: a stream of 36-bit words, in which each record is a control
 * word and the words of text that it counts. S1 to S6 are a word's sixths, from the left.
 *
 *     univac_words.c    the stream, and finding the way back into it after damage
 *     univac_labels.c   files and reels
 *     univac.c          records
 *     univac_print.c    spacing, margins and headings
 */
#pragma once

#include "host/host.h"

/* S1 of a control record. A data record's has its top bit clear. */
enum sdf_type {
    SDF_DATA = 0,
    SDF_CODE = 042,
    SDF_LABEL = 050,
    SDF_CONTINUATION = 051,
    SDF_END_OF_REEL = 054,
    SDF_PRINT_CONTROL = 060,
    SDF_END_OF_FILE = 077,
};

enum { SDF_PRINT_FILE = 025 }; /* S3 of the label: a Fieldata P */

/* A record's marks. The date is the label's word for it. */
enum { SDF_MARK_CONTROL, SDF_MARK_DATE };

/* The words of a block from `at` on: two in nine bytes if packed, otherwise a sixth in each byte.
 */
struct sdf_words {
    struct bytes data;
    bool packed;
    size_t at;
};

static inline unsigned sdf_sixth(uint64_t word, unsigned number)
{
    return word >> (36 - 6 * number) & 077;
}

static inline unsigned sdf_type(uint64_t control)
{
    return sdf_sixth(control, 1) >= 040 ? sdf_sixth(control, 1) : SDF_DATA;
}

static inline unsigned sdf_spacing(uint64_t control)
{
    return control >> 12 & 07777;
}

/* Zero beyond the end. */
uint64_t sdf_word(struct sdf_words words, size_t index);

/* How many records running, up to `most`, start with an unmistakable control word. */
size_t sdf_sound_records(struct sdf_words words, size_t most);

/* Whether a label, of a print file or any other, stands first. */
bool sdf_starts_with_label(struct sdf_words words);

/* A label's words after its control word, and the date in the fifth. Zeroed if it has none. */
enum { SDF_LABEL_NAME = 1, SDF_LABEL_DATE = 5 };
struct sdf_date {
    unsigned year, month, day;
};
struct sdf_date sdf_date(uint64_t word);

/* Where the reading of a file stands. Zeroed is at its start. */
struct sdf_reader {
    uint32_t volume; /* of the last block */
    uint32_t owed;   /* words of the last record that lie in later blocks */
    uint8_t stop;    /* the end of file or of reel that has been met, or 0 */
    bool lost;       /* a control word is being looked for */
};

enum sdf_kind {
    SDF_RECORD, /* a control word, and as much of its text as this block has */
    SDF_MORE,   /* more of that text */
    SDF_FAULT,  /* a word that cannot be the control word that was due */
};

struct sdf_piece {
    enum sdf_kind kind;
    uint64_t control;
    struct sdf_words text;
    size_t count; /* of its words */
};

/* False if the block lies after the end of the file or the reel, and is not to be read. */
bool sdf_begin_block(struct sdf_reader *reader, struct sdf_words words, const struct block *block);

/* False at the end of the block. */
bool sdf_next(struct sdf_reader *reader, struct sdf_words *words, struct sdf_piece *piece);

void univac_probe(const struct tape *tape, struct recognition *recognition);

/* Leaves Fieldata in the tape's `own_code`. */
const struct label_scheme *univac_prepare(struct tape *tape);

void univac_print(struct press *press, const struct record *record);
