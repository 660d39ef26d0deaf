/* Compresses the streams of one document, each by itself, in zlib's format. ISA-L takes any stream.
 * The tabular compressor is much faster, and takes over while trials show that its output is not
 * much larger. The choice rests on sizes alone, so the same streams always give the same bytes. */
#pragma once

#include "render/tabular.h"

/* Zero one. */
struct deflater {
    struct general *general; /* ISA-L's state */
    struct tabular tabular;
    uint64_t streams;
    double allowed_ratio; /* of the tabular compressor's output to its input; 0 if it is not used */
    struct buffer packed;
};

/* The result lasts until the next call, and is empty if memory runs out. The text is left as it
 * is, but its buffer may grow. */
struct bytes deflater_pack(struct deflater *deflater, struct buffer *text);
void deflater_free(struct deflater *deflater);
