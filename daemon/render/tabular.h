/* A zlib compressor for lines whose columns line up. It seeks a repeat in only two places, the same
 * column of the line above and the byte before, so it needs no hash table and tries 64 bytes at
 * once. It learns its Huffman code from one text and keeps it for those that follow.
 *
 * Any text comes out right, but one that is unlike the sample, or has no columns, comes out large.
 */
#pragma once

#include "base/buffer.h"
#include "base/scan.h"

enum {
    TABULAR_LINE_MAX = 512, /* a longer line is not compared with the next */
    /* A token is a byte, the length of a repeat, or the distance to it. */
    TABULAR_LENGTHS = 256,
    TABULAR_DISTANCES = TABULAR_LENGTHS + SCAN_WIDTH + 1,
    TABULAR_TOKENS = TABULAR_DISTANCES + TABULAR_LINE_MAX + 1,
};

struct tabular_code {
    uint32_t bits[TABULAR_TOKENS];
    uint8_t sizes[TABULAR_TOKENS];
};

/* Zero one. */
struct tabular {
    struct tabular_code code;
    uint32_t end_bits; /* of a block */
    unsigned end_size;
    struct buffer header; /* of a block, which spells out the code */
    size_t header_size;   /* in bits */
    struct buffer tokens;
};

/* Both of these leave the text as it is, but reserve room after it, so as to read ahead. */

/* False if it has found no code. */
bool tabular_learn(struct tabular *tabular, struct buffer *sample);

/* Appends a zlib stream, in the code last learnt. False if memory runs out. */
bool tabular_pack(struct tabular *tabular, struct buffer *text, struct buffer *out);
void tabular_free(struct tabular *tabular);
