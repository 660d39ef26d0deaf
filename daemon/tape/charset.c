#include "tape/charset.h"

#include <ctype.h>
#include <iconv.h>
#include <strings.h>

#include "base/scan.h"
#include "base/text.h"

#define NO_CONVERTER ((iconv_t)-1) /* NOLINT(performance-no-int-to-ptr) */

/* Other names are handed to iconv. Hyphens do not count. */
static const struct {
    const char *name;
    const char *table;
    enum code code;
} aliases[] = {
    {"ebcdic", "037", CODE_UNKNOWN},   {"ascii", "1252", CODE_UTF8},
    {"utf8", "1252", CODE_UTF8},       {"utf16", "1252", CODE_UTF16LE},
    {"utf16le", "1252", CODE_UTF16LE}, {"utf16be", "1252", CODE_UTF16BE},
    {"utf32", "1252", CODE_UTF32LE},   {"utf32le", "1252", CODE_UTF32LE},
    {"utf32be", "1252", CODE_UTF32BE},
};

/* IBMBCD is in its form for even-parity tape, with the FORTRAN characters. H2BCD's credit sign
 * has no code point; U+20A2 has its shape. */
static const struct {
    const char *name;
    uint8_t blank;
    const char *characters;
} six_bit[] = {
    {"IBMBCD", 020, " 1234567890=':>√ /STUVWXYZ‡,(~\\\"-JKLMNOPQR!$*];∆+ABCDEFGHI?.)[<|"},
    {"H2BCD", 015, "0123456789'=: >&+ABCDEFGHI;.)%■?-JKLMNOPQR#$*\"≠!</STUVWXYZ@,(₢□¢"},
    {"H6BCD", 020, "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!"},
    {"B5500", 060, "0123456789#@?:>≥+ABCDEFGHI.[&(<←×JKLMNOPQR$*-);≤ /STUVWXYZ,%≠=]\""},
    {"FIELDATA", 005, "@[]#^ ABCDEFGHIJKLMNOPQRSTUVWXYZ)-+<=>&$*(%:?!,\\0123456789';/.\"_"},
};

/* Code page 037 has the characters of Latin-1, in another order. */
static const uint8_t page_037[256] = {
    0x00, 0x01, 0x02, 0x03, 0x9C, 0x09, 0x86, 0x7F, 0x97, 0x8D, 0x8E, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F,
    0x10, 0x11, 0x12, 0x13, 0x9D, 0x85, 0x08, 0x87, 0x18, 0x19, 0x92, 0x8F, 0x1C, 0x1D, 0x1E, 0x1F,
    0x80, 0x81, 0x82, 0x83, 0x84, 0x0A, 0x17, 0x1B, 0x88, 0x89, 0x8A, 0x8B, 0x8C, 0x05, 0x06, 0x07,
    0x90, 0x91, 0x16, 0x93, 0x94, 0x95, 0x96, 0x04, 0x98, 0x99, 0x9A, 0x9B, 0x14, 0x15, 0x9E, 0x1A,
    0x20, 0xA0, 0xE2, 0xE4, 0xE0, 0xE1, 0xE3, 0xE5, 0xE7, 0xF1, 0xA2, 0x2E, 0x3C, 0x28, 0x2B, 0x7C,
    0x26, 0xE9, 0xEA, 0xEB, 0xE8, 0xED, 0xEE, 0xEF, 0xEC, 0xDF, 0x21, 0x24, 0x2A, 0x29, 0x3B, 0xAC,
    0x2D, 0x2F, 0xC2, 0xC4, 0xC0, 0xC1, 0xC3, 0xC5, 0xC7, 0xD1, 0xA6, 0x2C, 0x25, 0x5F, 0x3E, 0x3F,
    0xF8, 0xC9, 0xCA, 0xCB, 0xC8, 0xCD, 0xCE, 0xCF, 0xCC, 0x60, 0x3A, 0x23, 0x40, 0x27, 0x3D, 0x22,
    0xD8, 0x61, 0x62, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0xAB, 0xBB, 0xF0, 0xFD, 0xFE, 0xB1,
    0xB0, 0x6A, 0x6B, 0x6C, 0x6D, 0x6E, 0x6F, 0x70, 0x71, 0x72, 0xAA, 0xBA, 0xE6, 0xB8, 0xC6, 0xA4,
    0xB5, 0x7E, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79, 0x7A, 0xA1, 0xBF, 0xD0, 0xDD, 0xDE, 0xAE,
    0x5E, 0xA3, 0xA5, 0xB7, 0xA9, 0xA7, 0xB6, 0xBC, 0xBD, 0xBE, 0x5B, 0x5D, 0xAF, 0xA8, 0xB4, 0xD7,
    0x7B, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0xAD, 0xF4, 0xF6, 0xF2, 0xF3, 0xF5,
    0x7D, 0x4A, 0x4B, 0x4C, 0x4D, 0x4E, 0x4F, 0x50, 0x51, 0x52, 0xB9, 0xFB, 0xFC, 0xF9, 0xFA, 0xFF,
    0x5C, 0xF7, 0x53, 0x54, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5A, 0xB2, 0xD4, 0xD6, 0xD2, 0xD3, 0xD5,
    0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0xB3, 0xDB, 0xDC, 0xD9, 0xDA, 0x9F,
};

/* Code page 1252 is Latin-1, but for these from X'80'. */
static const uint16_t page_1252[32] = {
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178,
};

const char *charset_default(enum code code)
{
    static const char *const names[] = {
        [CODE_UNKNOWN] = "ASCII",    [CODE_EBCDIC] = "037",       [CODE_SIXBIT] = "IBMBCD",
        [CODE_ASCII] = "ASCII",      [CODE_UTF8] = "UTF-8",       [CODE_LATIN1] = "1252",
        [CODE_UTF16LE] = "UTF-16LE", [CODE_UTF16BE] = "UTF-16BE", [CODE_UTF32LE] = "UTF-32LE",
        [CODE_UTF32BE] = "UTF-32BE",
    };
    return names[code];
}

/* iconv knows a numbered page as IBMnnn or as CPnnn, seldom as both. */
static iconv_t open_converter(const char *name)
{
    const char *digits = name + strcspn(name, "0123456789");
    size_t prefix = (size_t)(digits - name);
    int64_t number;
    bool numbered = prefix == 0 || (prefix == 2 && strncasecmp(name, "cp", 2) == 0) ||
                    (prefix == 3 && strncasecmp(name, "ibm", 3) == 0);
    if (!numbered || !text_number(digits, 1, 99999, &number))
        return NO_CONVERTER;

    char spelled[16];
    text_format(spelled, sizeof spelled, "IBM%03d", (int)number);
    iconv_t converter = iconv_open("UTF-32BE", spelled);
    text_format(spelled, sizeof spelled, "CP%d", (int)number);
    return converter != NO_CONVERTER ? converter : iconv_open("UTF-32BE", spelled);
}

/* False if the byte is a lead byte or a shift, which only a multi-byte code has. */
static bool convert(iconv_t converter, uint8_t byte, uint32_t *character)
{
    char input = (char)byte;
    uint8_t output[16];
    char *in = &input;
    char *out = (char *)output;
    size_t in_left = 1;
    size_t out_left = sizeof output;
    bool converted = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    bool undefined = !converted && errno == EILSEQ;
    iconv(converter, NULL, NULL, &out, &out_left);

    struct bytes result = {output, sizeof output - out_left};
    *character = converted ? bytes_be32(result, 0) : CHARSET_UNDEFINED;
    return undefined || result.size > 0;
}

void charset_set(struct charset *charset, uint8_t byte, uint32_t character)
{
    charset->unicode[byte] = character;
    charset->plain[byte] =
        character >= ' ' && character <= '~' ? (uint8_t)character : CHARSET_SPECIAL;
    if (character == ' ' && charset->unicode[charset->blank] != ' ')
        charset->blank = byte;
}

/* The top two bits of a byte, where a seven-track drive put parity, do not count. */
static bool load_six_bit(struct charset *charset, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(six_bit); i++) {
        if (strcasecmp(name, six_bit[i].name) != 0)
            continue;
        size_t at = 0;
        for (unsigned code = 0; code < 64; code++) {
            uint32_t character = utf8_next(bytes_of(six_bit[i].characters), &at);
            for (unsigned byte = code; byte < 256; byte += 64)
                charset_set(charset, (uint8_t)byte, character);
        }
        charset->blank = six_bit[i].blank;
        charset->code = CODE_SIXBIT;
        return true;
    }
    return false;
}

static void settle_code(struct charset *charset)
{
    charset->blank = charset->unicode[0x40] == ' ' ? 0x40 : ' ';
    if (charset->code == CODE_UNKNOWN)
        charset->code = charset->blank == 0x40 ? CODE_EBCDIC : CODE_LATIN1;
}

/* iconv has the same tables, but takes longer to load one than a short job takes to decode. */
static bool load_built_in(struct charset *charset, const char *table)
{
    bool ebcdic = strcmp(table, "037") == 0;
    if (!ebcdic && strcmp(table, "1252") != 0)
        return false;
    for (unsigned byte = 0; byte < 256; byte++) {
        bool windows = byte >= 0x80 && byte < 0x80 + COUNT_OF(page_1252);
        charset_set(charset, (uint8_t)byte,
                    ebcdic    ? page_037[byte]
                    : windows ? page_1252[byte - 0x80]
                              : byte);
    }
    settle_code(charset);
    return true;
}

static bool fill_tables(struct charset *charset, iconv_t converter)
{
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t character;
        if (!convert(converter, (uint8_t)byte, &character))
            return false;
        charset_set(charset, (uint8_t)byte, character);
    }
    settle_code(charset);
    return true;
}

/* Copies the name without its hyphens. False if it has what iconv would take for an option. */
static bool squeeze(char *out, size_t size, const char *name)
{
    size_t used = 0;
    for (; *name && used + 1 < size; name++) {
        if (!isalnum((unsigned char)*name) && *name != '-' && *name != '_')
            return false;
        if (*name != '-')
            out[used++] = *name;
    }
    out[used] = '\0';
    return used > 0 && *name == '\0';
}

bool charset_load(struct charset *charset, const char *name, struct error *error)
{
    *charset = (struct charset){0};
    text_copy(charset->name, sizeof charset->name, name);
    if (load_six_bit(charset, name))
        return true;

    char squeezed[sizeof charset->name];
    iconv_t converter = NO_CONVERTER;
    if (squeeze(squeezed, sizeof squeezed, name)) {
        const char *table = squeezed;
        for (size_t i = 0; i < COUNT_OF(aliases); i++) {
            if (strcasecmp(squeezed, aliases[i].name) == 0) {
                table = aliases[i].table;
                charset->code = aliases[i].code;
            }
        }
        if (load_built_in(charset, table))
            return true;
        converter = open_converter(table);
        if (converter == NO_CONVERTER)
            converter = iconv_open("UTF-32BE", name);
        if (converter == NO_CONVERTER)
            converter = iconv_open("UTF-32BE", squeezed);
    }
    if (converter == NO_CONVERTER)
        return fail(error,
                    "there is no code page '%s'; give a number such as 037, 500 or 1047, or a name "
                    "from 'iconv -l'",
                    name);
    bool single = fill_tables(charset, converter);
    iconv_close(converter);
    return single || fail(error,
                          "code page '%s' has multi-byte characters, which are not read; convert "
                          "the listing to UTF-8 with iconv",
                          name);
}

bool charset_count_plain(const struct charset *charset, struct bytes text, size_t *count)
{
    uint8_t plain[512];
    if (text.size > sizeof plain || !scan_translate(charset->plain, text, plain))
        return false;
    *count += text.size - bytes_count((struct bytes){plain, text.size}, ' ');
    return true;
}

int charset_encode(const struct charset *charset, uint32_t character)
{
    for (int byte = 0; byte < 256 && character != CHARSET_UNDEFINED; byte++) {
        if (charset->unicode[byte] == character)
            return byte;
    }
    return -1;
}
