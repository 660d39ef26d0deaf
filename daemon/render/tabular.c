/* The format is that of RFC 1950 and RFC 1951: one block, with a code of its own. */
#include "render/tabular.h"

#include <endian.h>
#include <isa-l/igzip_lib.h>

enum {
    SHORTEST_REPEAT = 3,
    COPY_WIDTH = 16,
    /* Three tokens, and the seven bits that a store may leave over, must fit a word. */
    TOKENS_PER_STORE = 3,
    TOKEN_BITS_MAX = 18,
    END_OF_BLOCK = 256,
    FIRST_LENGTH_SYMBOL = 257,
};

struct tokeniser {
    const uint8_t *literals; /* the first byte that no token stands for yet */
    uint16_t *next;
};

/* It copies too many, because a loop that stops in the right place is mispredicted. */
static inline void take_literals(struct tokeniser *tokeniser, const uint8_t *end)
{
    const uint8_t *restrict from = tokeniser->literals;
    uint16_t *restrict to = tokeniser->next;
    tokeniser->next += end - from;
    do {
        uint8_t bytes[COPY_WIDTH];
        memcpy(bytes, from, sizeof bytes);
        for (size_t i = 0; i < COPY_WIDTH; i++)
            to[i] = bytes[i];
        from += COPY_WIDTH;
        to += COPY_WIDTH;
    } while (from < end);
}

/* The bits that lie in runs of four or more. A repeat of three saves too little for its time. */
static inline uint64_t long_runs(uint64_t bits)
{
    bits &= bits >> 1;
    bits &= bits >> 2;
    bits |= bits << 1;
    return bits | bits << 2;
}

/* Takes the repeats among `size` bytes, of at most SCAN_WIDTH. */
static inline void take_window(struct tokeniser *tokeniser, const uint8_t *window, size_t size,
                               size_t distance)
{
    uint64_t within = UINT64_MAX >> (SCAN_WIDTH - size);
    uint64_t above = long_runs(scan_equal(window, window - distance) & within);
    uint64_t before = long_runs(scan_equal(window, window - 1) & within & ~above);
    uint64_t firsts = (above & ~(above << 1)) | (before & ~(before << 1));
    uint64_t lasts = (above & ~(above >> 1)) | (before & ~(before >> 1));
    for (; firsts; firsts &= firsts - 1, lasts &= lasts - 1) {
        int first = __builtin_ctzll(firsts);
        int end = __builtin_ctzll(lasts) + 1;
        take_literals(tokeniser, window + first);
        *tokeniser->next++ = (uint16_t)(TABULAR_LENGTHS + end - first);
        *tokeniser->next++ =
            (uint16_t)(TABULAR_DISTANCES + 1 + (above >> first & 1) * (distance - 1));
        tokeniser->literals = window + end;
    }
}

static size_t line_end(struct bytes text, size_t start)
{
    return size_min(start + bytes_find(bytes_from(text, start), '\n') + 1, text.size);
}

/* Fills `tokens`, and leaves room after them. False if memory runs out. */
static bool tokenise(struct buffer *from, struct buffer *tokens)
{
    uint8_t *ahead = buffer_reserve(from, SCAN_WIDTH);
    tokens->size = 0;
    if (!ahead || !buffer_reserve(tokens, (from->size + COPY_WIDTH) * sizeof(uint16_t)))
        return false;
    memset(ahead, 0, SCAN_WIDTH);

    struct bytes text = buffer_bytes(from);
    struct tokeniser tokeniser = {text.data, BUFFER_ITEMS(tokens, uint16_t)};
    for (size_t at = line_end(text, 0), above = at; at < text.size;) {
        /* Lines of one length are all as far from the line above, so windows run across them. */
        size_t end = at;
        size_t length;
        do {
            length = line_end(text, end) - end;
            end += length;
        } while (length == above);
        for (; at < end; at += SCAN_WIDTH)
            take_window(&tokeniser, text.data + at, size_min(end - at, SCAN_WIDTH),
                        above <= TABULAR_LINE_MAX ? above : 1);
        at = end;
        above = length;
    }
    take_literals(&tokeniser, text.data + text.size);
    tokens->size = (size_t)((uint8_t *)tokeniser.next - tokens->data);
    return true;
}

/* A length or a distance is a symbol for its range, and then its place in that. */
struct range {
    unsigned symbol;
    unsigned place;
    unsigned place_size; /* in bits */
};

/* The ranges double in size after every 2 ** `steps` of them. `value` counts from 0. */
static struct range range_of(unsigned value, unsigned steps)
{
    unsigned size = 0;
    while (value >> size >= 2U << steps)
        size++;
    return (struct range){(size << steps) + (value >> size), value & ((1U << size) - 1), size};
}

static struct range length_range(unsigned length)
{
    return range_of(length - SHORTEST_REPEAT, 2);
}

static struct range distance_range(unsigned distance)
{
    return range_of(distance - 1, 1);
}

/* Every token counts a little, so that one which the sample lacks has a code of bounded size. */
static void count_symbols(const struct buffer *tokens, struct isal_huff_histogram *histogram)
{
    enum { WEIGHT = 16, RAREST_LITERAL = 4096, RAREST_DISTANCE = 128 };
    uint64_t counts[TABULAR_TOKENS] = {0};
    size_t count = BUFFER_COUNT(tokens, uint16_t);
    for (size_t i = 0; i < count; i++)
        counts[BUFFER_ITEMS(tokens, uint16_t)[i]] += WEIGHT;

    uint64_t *symbols = histogram->lit_len_histogram;
    uint64_t repeats = 0;
    memcpy(symbols, counts, TABULAR_LENGTHS * sizeof *counts);
    for (unsigned length = SHORTEST_REPEAT; length <= SCAN_WIDTH; length++) {
        symbols[FIRST_LENGTH_SYMBOL + length_range(length).symbol] +=
            counts[TABULAR_LENGTHS + length];
        repeats += counts[TABULAR_LENGTHS + length];
    }
    for (size_t i = 0; i < COUNT_OF(histogram->lit_len_histogram); i++)
        symbols[i] += count * WEIGHT / RAREST_LITERAL + 1;
    for (unsigned distance = 1; distance <= TABULAR_LINE_MAX; distance++) {
        struct range range = distance_range(distance);
        histogram->dist_histogram[range.symbol] +=
            counts[TABULAR_DISTANCES + distance] +
            (range.place ? 0 : repeats / RAREST_DISTANCE + 1);
    }
}

static void adopt_code(struct tabular_code *code, const struct isal_hufftables *tables)
{
    enum { SIZE_BITS = 5 }; /* in ISA-L's table of lengths, below the code */
    _Static_assert(IGZIP_DECODE_OFFSET == 0, "ISA-L lists a code for every distance symbol");
    for (unsigned byte = 0; byte < TABULAR_LENGTHS; byte++) {
        code->bits[byte] = tables->lit_table[byte];
        code->sizes[byte] = tables->lit_table_sizes[byte];
    }
    for (unsigned length = SHORTEST_REPEAT; length <= SCAN_WIDTH; length++) {
        uint32_t entry = tables->len_table[length - SHORTEST_REPEAT];
        code->bits[TABULAR_LENGTHS + length] = entry >> SIZE_BITS;
        code->sizes[TABULAR_LENGTHS + length] = entry & ((1U << SIZE_BITS) - 1);
    }
    for (unsigned distance = 1; distance <= TABULAR_LINE_MAX; distance++) {
        struct range range = distance_range(distance);
        unsigned size = tables->dcodes_sizes[range.symbol];
        code->bits[TABULAR_DISTANCES + distance] = tables->dcodes[range.symbol] | range.place
                                                                                      << size;
        code->sizes[TABULAR_DISTANCES + distance] = (uint8_t)(size + range.place_size);
    }
}

bool tabular_learn(struct tabular *tabular, struct buffer *sample)
{
    struct isal_huff_histogram histogram = {0};
    struct isal_hufftables tables;
    if (!tokenise(sample, &tabular->tokens))
        return false;
    count_symbols(&tabular->tokens, &histogram);
    if (isal_create_hufftables(&tables, &histogram) != 0)
        return false;

    adopt_code(&tabular->code, &tables);
    tabular->end_bits = tables.lit_table[END_OF_BLOCK];
    tabular->end_size = tables.lit_table_sizes[END_OF_BLOCK];
    tabular->header_size = (size_t)tables.deflate_hdr_count * 8 + tables.deflate_hdr_extra_bits;
    tabular->header.size = 0;
    for (size_t token = 0; token < TABULAR_TOKENS; token++) {
        if (tabular->code.sizes[token] > TOKEN_BITS_MAX)
            return false;
    }
    return buffer_append(&tabular->header, tables.deflate_hdr, sizeof tables.deflate_hdr) != NULL;
}

struct bit_writer {
    uint8_t *next;
    uint64_t bits;
    unsigned size;
};

static inline void put_bits(struct bit_writer *writer, uint64_t bits, unsigned size)
{
    writer->bits |= bits << writer->size;
    writer->size += size;
}

/* It stores the whole word, and steps over the bytes of it that are full. */
static inline void store_bits(struct bit_writer *writer)
{
    uint64_t word = htole64(writer->bits);
    memcpy(writer->next, &word, sizeof word);
    writer->next += writer->size / 8;
    writer->bits >>= writer->size & ~7U;
    writer->size %= 8;
}

static void put_tokens(struct bit_writer *writer, const struct tabular_code *code,
                       const uint16_t *tokens, size_t count)
{
    for (; count >= TOKENS_PER_STORE; count -= TOKENS_PER_STORE) {
        for (size_t i = 0; i < TOKENS_PER_STORE; i++, tokens++)
            put_bits(writer, code->bits[*tokens], code->sizes[*tokens]);
        store_bits(writer);
    }
    for (; count > 0; count--, tokens++)
        put_bits(writer, code->bits[*tokens], code->sizes[*tokens]);
    store_bits(writer);
}

bool tabular_pack(struct tabular *tabular, struct buffer *text, struct buffer *out)
{
    static const uint8_t zlib_header[] = {0x78, 0x01};
    if (!tokenise(text, &tabular->tokens))
        return false;
    size_t count = BUFFER_COUNT(&tabular->tokens, uint16_t);
    buffer_append(out, zlib_header, sizeof zlib_header);
    buffer_append(out, tabular->header.data, tabular->header_size / 8);
    struct bit_writer writer = {
        .next = buffer_reserve(out, (count + 2) * TOKEN_BITS_MAX / 8 + sizeof writer.bits)};
    if (out->failed)
        return false;

    unsigned odd = tabular->header_size % 8;
    put_bits(&writer, tabular->header.data[tabular->header_size / 8] & ((1U << odd) - 1), odd);
    put_tokens(&writer, &tabular->code, BUFFER_ITEMS(&tabular->tokens, uint16_t), count);
    put_bits(&writer, tabular->end_bits, tabular->end_size);
    store_bits(&writer);
    out->size = (size_t)(writer.next - out->data) + (writer.size > 0);

    uint32_t checksum = htobe32(isal_adler32(1, text->data, text->size));
    return buffer_append(out, &checksum, sizeof checksum) != NULL;
}

void tabular_free(struct tabular *tabular)
{
    buffer_free(&tabular->header);
    buffer_free(&tabular->tokens);
}
