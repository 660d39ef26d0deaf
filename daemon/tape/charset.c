#include "tape/charset.h"

#include <ctype.h>
#include <iconv.h>
#include <strings.h>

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

static bool fill_tables(struct charset *charset, iconv_t converter)
{
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t character;
        if (!convert(converter, (uint8_t)byte, &character))
            return false;
        charset_set(charset, (uint8_t)byte, character);
    }
    charset->blank = charset->unicode[0x40] == ' ' ? 0x40 : ' ';
    if (charset->code == CODE_UNKNOWN)
        charset->code = charset->blank == 0x40 ? CODE_EBCDIC : CODE_LATIN1;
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

int charset_encode(const struct charset *charset, uint32_t character)
{
    for (int byte = 0; byte < 256 && character != CHARSET_UNDEFINED; byte++) {
        if (charset->unicode[byte] == character)
            return byte;
    }
    return -1;
}
