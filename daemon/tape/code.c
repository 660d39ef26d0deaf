#include "tape/code.h"

#include "base/text.h"

/* A blank or a line end is worth this many letters: national letters of one family of codes
 * fall on the plain letters of the other, but the two never share a blank. */
enum { BLANK_WEIGHT = 4 };

size_t code_width(enum code code)
{
    return code >= CODE_UTF32LE ? 4 : code >= CODE_UTF16LE ? 2 : 1;
}

uint32_t code_unit(enum code code, struct bytes data, size_t at)
{
    switch (code) {
    case CODE_UTF16LE:
        return bytes_le16(data, at);
    case CODE_UTF16BE:
        return bytes_be16(data, at);
    case CODE_UTF32LE:
        return bytes_le32(data, at);
    case CODE_UTF32BE:
        return bytes_be32(data, at);
    default:
        return bytes_at(data, at);
    }
}

void code_narrow(enum code code, struct bytes text, struct buffer *out)
{
    size_t width = code_width(code);
    for (size_t at = 0; at < text.size && buffer_reserve(out, UTF8_MAX); at += width) {
        uint32_t character = code_unit(code, text, at);
        uint32_t low = code_unit(code, text, at + width);
        if (character >> 10 == 0xD800 >> 10 && low >> 10 == 0xDC00 >> 10) {
            character = 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF));
            at += width;
        }
        if (character >> 11 == 0xD800 >> 11 || character > 0x10FFFF || at + width > text.size)
            character = 0xFFFD;
        out->size += utf8_put(out->data + out->size, character);
    }
}

/* By a byte-order mark, or else by nearly every unit being ASCII text. */
static bool is_wide(enum code code, struct bytes data)
{
    size_t width = code_width(code);
    size_t units = size_min(data.size / width, 1024);
    size_t ascii = 0;
    size_t strange = 0;
    bool marked = units > 0 && code_unit(code, data, 0) == 0xFEFF;
    for (size_t i = 0; i < units; i++) {
        if (!marked && (i - ascii) * 5 > units)
            return false;
        uint32_t unit = code_unit(code, data, i * width);
        bool spacing = unit >= '\b' && unit <= '\r';
        ascii += spacing || (unit >= ' ' && unit <= '~');
        strange += (unit < ' ' && !spacing) || unit > 0x10FFFF;
    }
    if (marked)
        return strange * 8 <= units;
    return units >= 4 && strange * 100 <= units && ascii * 5 >= units * 4;
}

static size_t sum(const size_t counts[256], unsigned first, unsigned last)
{
    size_t total = 0;
    for (unsigned byte = first; byte <= last; byte++)
        total += counts[byte];
    return total;
}

static size_t ebcdic_score(const size_t counts[256])
{
    static const uint8_t graphics[][2] = {
        {0x4B, 0x50}, {0x5A, 0x61}, {0x6B, 0x6F}, {0x7A, 0x7F}, {0x81, 0x89}, {0x91, 0x99},
        {0xA2, 0xA9}, {0xC1, 0xC9}, {0xD1, 0xD9}, {0xE2, 0xE9}, {0xF0, 0xF9},
    };
    size_t score = BLANK_WEIGHT * counts[0x40];
    for (size_t i = 0; i < COUNT_OF(graphics); i++)
        score += sum(counts, graphics[i][0], graphics[i][1]);
    return score;
}

static size_t ascii_score(const size_t counts[256])
{
    return BLANK_WEIGHT * (counts[' '] + counts['\n']) + sum(counts, '!', '~') - counts['@'];
}

/* Well-formed sequences are too unlikely to be chance, so most of them is enough. */
static bool is_utf8(struct bytes data)
{
    size_t formed = 0;
    size_t malformed = 0;
    for (size_t at = 0; at < data.size && malformed < 1000;) {
        uint32_t character = utf8_next(data, &at);
        malformed += character == UTF8_INVALID;
        formed += character != UTF8_INVALID && character >= 0x80;
    }
    return formed > malformed;
}

static enum code narrow_code(struct bytes data, const size_t counts[256])
{
    bool high = sum(counts, 0x80, 0xFF) > 0;
    if (high && counts[0x40] <= counts[' '] && is_utf8(data))
        return CODE_UTF8;
    size_t ebcdic = ebcdic_score(counts);
    size_t ascii = ascii_score(counts);
    /* Every EBCDIC letter and digit has its top bit set; a banner of '@' has not. */
    if (ebcdic > ascii && (high || counts[' '] + counts['\n'] == 0))
        return CODE_EBCDIC;
    return ascii == 0 ? CODE_UNKNOWN : high ? CODE_LATIN1 : CODE_ASCII;
}

/* In a run of blanks each addition to a single table would have to wait for the last. */
static void count_bytes(struct bytes data, size_t counts[256])
{
    enum { TABLES = 4 };
    size_t tables[TABLES][256] = {0};
    size_t at = 0;
    for (; at + TABLES <= data.size; at += TABLES) {
        for (size_t table = 0; table < TABLES; table++)
            tables[table][data.data[at + table]]++;
    }
    for (; at < data.size; at++)
        tables[0][data.data[at]]++;
    for (size_t byte = 0; byte < 256; byte++)
        counts[byte] = tables[0][byte] + tables[1][byte] + tables[2][byte] + tables[3][byte];
}

static struct code_evidence examine_narrow(struct bytes data)
{
    size_t counts[256];
    count_bytes(data, counts);
    struct code_evidence evidence = {
        .code = narrow_code(data, counts),
        .characters = data.size - counts[0],
        .six_bit = sum(counts, 0x40, 0xFF) == 0,
    };
    size_t score = size_max(ebcdic_score(counts), ascii_score(counts));
    evidence.legible = evidence.code == CODE_UTF8 || score * 5 >= evidence.characters * 3;
    if (evidence.code == CODE_EBCDIC) {
        evidence.line_ends = counts[0x15] + counts[0x25];
        evidence.controls = sum(counts, 0x01, 0x3F) + counts[0xFF] - evidence.line_ends -
                            counts[0x05] - counts['\f'] - counts['\r'];
        return evidence;
    }
    /* A few CRs among form feeds overstrike, and an editor may add one LF at the very end. */
    bool last_lf = counts['\n'] == 1 && bytes_at(data, data.size - 1) == '\n' && counts['\r'] > 3;
    evidence.only_returns = (counts['\n'] == 0 || last_lf) && counts['\r'] > counts['\f'];
    evidence.line_ends = counts[evidence.only_returns ? '\r' : '\n'];
    evidence.form_feeds = counts['\f'];
    size_t control_zs = data.size - bytes_trim(data, 0x1A).size;
    evidence.characters -= control_zs;
    evidence.controls =
        sum(counts, 0x01, 0x1F) + counts[0x7F] - sum(counts, '\b', '\r') - control_zs;
    if (evidence.code == CODE_LATIN1)
        evidence.controls += sum(counts, 0x80, 0x9F) / 2; /* Windows puts punctuation there */
    return evidence;
}

struct code_evidence code_examine(struct bytes data)
{
    for (enum code code = CODE_UTF32BE; code >= CODE_UTF16LE; code--) {
        if (!is_wide(code, data))
            continue;
        struct buffer narrow = {0};
        code_narrow(code, data, &narrow);
        struct code_evidence evidence = examine_narrow(buffer_bytes(&narrow));
        evidence.code = code;
        buffer_free(&narrow);
        return evidence;
    }
    return examine_narrow(data);
}
