/* AWS and HET. A block is one or more chunks, each behind six bytes: its length, the previous
 * chunk's length (both little-endian) and two bytes of flags. HET compresses a block whole and
 * then splits it. */
#include <bzlib.h>

#include "tape/container.h"

enum {
    HEADER = 6,
    FLAG_FIRST = 0x80,
    FLAG_MARK = 0x40,
    FLAG_LAST = 0x20,
    FLAG_UNUSED = 0x1C,
    METHOD_MASK = 0x03,
    METHOD_ZLIB = 1,
    METHOD_BZIP2 = 2,
    FLAG2_ZLIB = 0x80, /* Bus-Tech */
    UNPACK_STEP = 64 * 1024,
};

struct chunk {
    bool valid;
    size_t length;
    size_t previous;
    unsigned flags;
    unsigned method;
};

static struct chunk chunk_at(struct source *source, size_t at)
{
    struct bytes header = source_peek(source, at, HEADER);
    unsigned flags = bytes_at(header, 4);
    unsigned flags2 = bytes_at(header, 5);
    struct chunk chunk = {
        .length = bytes_le16(header, 0),
        .previous = bytes_le16(header, 2),
        .flags = flags,
        .method = flags2 == FLAG2_ZLIB ? METHOD_ZLIB : flags & METHOD_MASK,
    };
    chunk.valid = header.size == HEADER && !(flags & FLAG_UNUSED) && chunk.method != METHOD_MASK &&
                  (flags2 == 0 || (flags2 == FLAG2_ZLIB && !(flags & METHOD_MASK))) &&
                  (chunk.length == 0) == ((flags & FLAG_MARK) != 0);
    return chunk;
}

static bool ends_at(struct source *source, size_t at)
{
    return source_peek(source, at - 1, 2).size == 1;
}

/* Whether what follows the chunk bears out its length. */
static bool is_confirmed(struct source *source, size_t at, struct chunk chunk)
{
    struct chunk next = chunk_at(source, at + HEADER + chunk.length);
    return (next.valid && next.previous == chunk.length) ||
           ends_at(source, at + HEADER + chunk.length);
}

static bool starts_block(struct source *source, size_t at)
{
    struct chunk chunk = chunk_at(source, at);
    return chunk.valid && (chunk.flags & (FLAG_FIRST | FLAG_MARK)) &&
           is_confirmed(source, at, chunk);
}

static bool starts_run(struct source *source, size_t at)
{
    for (int i = 0; i < 3; i++) {
        if (!starts_block(source, at))
            return false;
        at += HEADER + chunk_at(source, at).length;
    }
    return true;
}

static enum fit probe(struct source *source)
{
    struct chunk first = chunk_at(source, 0);
    bool plausible = first.valid && first.previous == 0 && (first.flags & (FLAG_FIRST | FLAG_MARK));
    if (plausible && is_confirmed(source, 0, first))
        return FIT_CERTAIN;
    return plausible ? FIT_POSSIBLE : FIT_NO;
}

/* Each stops soon after `longest` bytes, and is true if that was a whole stream. */
static bool unpack_zlib(struct bytes packed, size_t longest, struct buffer *out)
{
    z_stream zlib = {.next_in = packed.data, .avail_in = (uInt)packed.size};
    if (inflateInit(&zlib) != Z_OK)
        return false;
    int status = Z_OK;
    while (status == Z_OK && out->size <= longest && buffer_reserve(out, UNPACK_STEP)) {
        zlib.next_out = out->data + out->size;
        zlib.avail_out = UNPACK_STEP;
        status = inflate(&zlib, Z_NO_FLUSH);
        out->size += UNPACK_STEP - zlib.avail_out;
    }
    inflateEnd(&zlib);
    return status == Z_STREAM_END;
}

static bool unpack_bzip2(struct bytes packed, size_t longest, struct buffer *out)
{
    bz_stream bzip = {.next_in = (char *)packed.data, .avail_in = (unsigned)packed.size};
    if (BZ2_bzDecompressInit(&bzip, 0, 0) != BZ_OK)
        return false;
    int status = BZ_OK;
    while (status == BZ_OK && bzip.avail_out == 0 && out->size <= longest &&
           buffer_reserve(out, UNPACK_STEP)) {
        bzip.next_out = (char *)out->data + out->size;
        bzip.avail_out = UNPACK_STEP;
        status = BZ2_bzDecompress(&bzip);
        out->size += UNPACK_STEP - bzip.avail_out;
    }
    BZ2_bzDecompressEnd(&bzip);
    return status == BZ_STREAM_END;
}

static void lose(struct image *image, struct block *block, const char *fault)
{
    *block = (struct block){.kind = BLOCK_DAMAGE, .place = block->place, .fault = fault};
    block->skipped = image->source.offset - block->place.offset;
}

static void unpack(struct image *image, unsigned method, struct block *block)
{
    image->name = "het";
    image->unpacked.size = 0;
    size_t longest = container_longest(&image->source);
    bool whole = (method == METHOD_ZLIB ? unpack_zlib : unpack_bzip2)(block->data, longest,
                                                                      &image->unpacked);
    block->data = buffer_bytes(&image->unpacked);
    source_count_unpacked(&image->source, block->data.size);
    if (block->data.size > longest)
        container_too_long(&image->source, block);
    else if (!whole && !block->cut)
        lose(image, block, "a compressed block does not unpack");
}

/* A length that nothing confirms is still believed, unless sound blocks lie within it. */
static bool overruns(struct source *source, struct chunk chunk)
{
    return !is_confirmed(source, 0, chunk) &&
           container_search(source, starts_block, HEADER, HEADER + chunk.length) != 0;
}

/* Adds the chunks that follow a first one, keeping none beyond the one that passes the limit.
 * False if they are not all there. */
static bool join(struct image *image, struct block *block)
{
    struct source *source = &image->source;
    image->joined.size = 0;
    buffer_append(&image->joined, block->data.data, block->data.size);
    for (bool last = false; !last && !block->cut;) {
        struct chunk chunk = chunk_at(source, 0);
        if (source_peek(source, 0, HEADER).size < HEADER) {
            source_skip(source, HEADER);
            block->cut = true;
            break;
        }
        if (!chunk.valid || (chunk.flags & (FLAG_FIRST | FLAG_MARK)) || overruns(source, chunk))
            return false;
        container_take(source, HEADER, chunk.length, 0, block);
        if (image->joined.size <= container_longest(source))
            buffer_append(&image->joined, block->data.data, block->data.size);
        last = chunk.flags & FLAG_LAST;
    }
    block->data = buffer_bytes(&image->joined);
    return !image->joined.failed;
}

/* Not every writer fills in the previous length, and they differ on it after several chunks. */
static void check_chain(struct image *image, struct chunk chunk, struct block *block)
{
    bool follows = image->chunk > 0 && block->kind != BLOCK_DAMAGE && chunk.previous > 0;
    block->unchained = follows && image->chained && chunk.previous != image->chunk;
    image->chained = follows ? chunk.previous == image->chunk : image->chained;
    image->chunk = block->kind == BLOCK_DATA && (chunk.flags & FLAG_LAST) ? chunk.length : 0;
}

static bool read_block(struct image *image, struct block *block)
{
    struct source *source = &image->source;
    struct chunk chunk = chunk_at(source, 0);
    if (!chunk.valid || !(chunk.flags & (FLAG_FIRST | FLAG_MARK))) {
        container_resume(source, starts_block, "there is no block header", block);
    } else if (chunk.flags & FLAG_MARK) {
        block->kind = BLOCK_MARK;
        source_skip(source, HEADER);
    } else if (overruns(source, chunk)) {
        container_resume(source, starts_block, "a block's length overruns the next block", block);
    } else {
        container_take(source, HEADER, chunk.length, 0, block);
        if (!(chunk.flags & FLAG_LAST) && !join(image, block))
            lose(image, block, "a block lacks its last chunk");
        else if (!(chunk.flags & FLAG_LAST) && block->data.size > container_longest(source))
            container_too_long(source, block);
        else if (chunk.method)
            unpack(image, chunk.method, block);
    }
    check_chain(image, chunk, block);
    return true;
}

const struct container container_aws = {"aws", FRAMING_TAPE, probe, read_block, starts_run};
