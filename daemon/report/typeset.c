#include "report/typeset.h"

#include "base/scan.h"
#include "base/text.h"

enum { TAB_WIDTH = 8, NEXT_LINE = 0x85 };

/* An EBCDIC line printer took a control code within a record for a blank. */
static bool obeys_controls(const struct layout *layout)
{
    return charset_is_ascii(layout->charset) || layout->structure == &structure_lines;
}

/* The common case, text that is all ASCII graphics once translated. False if it is not. */
static bool strike_plain(struct typesetter *typesetter, struct bytes text)
{
    const uint8_t *plain = typesetter->layout->charset->plain;
    uint8_t *out = buffer_reserve(&typesetter->carriage->page.text, text.size);
    if (!out)
        return true;
    _Static_assert(CHARSET_SPECIAL == 0x80, "scan_translate reports the top bit");
    if (!scan_translate(plain, text, out))
        return false;
    /* A job's own code can make blanks of several bytes. */
    size_t size = bytes_trim((struct bytes){out, text.size}, ' ').size;
    carriage_strike(typesetter->carriage, size, size);
    return true;
}

/* Puts the character in the first layer where its column is free. False if there is none. */
static bool put(struct typesetter *typesetter, uint32_t character)
{
    static const uint32_t blank = ' ';
    size_t column = typesetter->column++;
    for (size_t i = 0; i < TYPESET_LAYERS; i++) {
        struct buffer *layer = &typesetter->layers[i];
        while (BUFFER_COUNT(layer, uint32_t) <= column) {
            if (!buffer_append(layer, &blank, sizeof blank)) {
                typesetter->carriage->page.text.failed = true;
                return true;
            }
        }
        if (BUFFER_ITEMS(layer, uint32_t)[column] == blank) {
            BUFFER_ITEMS(layer, uint32_t)[column] = character;
            return true;
        }
    }
    return false;
}

/* With `always`, a line with nothing on it counts as printed on. */
static void strike_layers(struct typesetter *typesetter, bool always)
{
    struct carriage *carriage = typesetter->carriage;
    if (always)
        carriage_strike(carriage, 0, 0);
    for (size_t i = 0; i < TYPESET_LAYERS && typesetter->layers[i].size > 0; i++) {
        struct buffer *layer = &typesetter->layers[i];
        size_t columns = BUFFER_COUNT(layer, uint32_t);
        uint8_t *out = buffer_reserve(&carriage->page.text, columns * UTF8_MAX);
        size_t size = 0;
        for (size_t column = 0; out && column < columns; column++)
            size += utf8_put(out + size, BUFFER_ITEMS(layer, uint32_t)[column]);
        carriage_strike(carriage, size, columns);
        layer->size = 0;
    }
    typesetter->column = 0;
}

/* False if it is no control that moves the print position. */
static bool obey(struct typesetter *typesetter, uint32_t character)
{
    switch (character) {
    case '\t':
        typesetter->column += TAB_WIDTH - typesetter->column % TAB_WIDTH;
        return true;
    case '\b':
        typesetter->column -= typesetter->column > 0;
        return true;
    case '\r':
        typesetter->column = 0;
        return true;
    case '\n':
    case NEXT_LINE:
        strike_layers(typesetter, true);
        carriage_move(typesetter->carriage, (struct motion){MOTION_SPACE, 1}, OVERFLOW_OVR);
        return true;
    case '\f':
        strike_layers(typesetter, false);
        carriage_eject(typesetter->carriage);
        return true;
    case 0: /* in a stream of text it is padding, and takes no column */
        return typesetter->layout->structure == &structure_lines;
    default:
        return character == 0xFEFF || (character >= 0x200B && character <= 0x200F);
    }
}

static uint32_t next_character(struct typesetter *typesetter, struct bytes text, size_t *at,
                               struct place place)
{
    const struct charset *charset = typesetter->layout->charset;
    uint8_t byte = text.data[*at];
    if (!charset_is_utf(charset)) {
        (*at)++;
        return charset->unicode[byte];
    }
    uint32_t character = utf8_next(text, at);
    if (character != UTF8_INVALID)
        return character;
    note_warning(typesetter->findings, "bad-encoding", place,
                 "X'%02X' in column %zu is not %s, and is read as Latin-1. If it prints wrongly, "
                 "give --codepage.",
                 byte, typesetter->column + 1, charset->name);
    return charset->unicode[byte];
}

static void set_character(struct typesetter *typesetter, uint32_t character, uint8_t byte,
                          struct place place)
{
    size_t column = typesetter->column + 1;
    if (character == ' ' || character == 0) {
        typesetter->column++;
    } else if (text_is_control(character) || character == CHARSET_UNDEFINED) {
        typesetter->column++;
        note_warning(typesetter->findings, "unprintable", place,
                     "X'%02X' in column %zu is no printable character in %s, and is left blank. If "
                     "there are many, check --codepage.",
                     byte, column, typesetter->layout->charset->name);
    } else if (!put(typesetter, character)) {
        note_warning(typesetter->findings, "overstrike-limit", place,
                     "Column %zu is struck more than %d times in one record; the rest are left "
                     "out.",
                     column, TYPESET_LAYERS);
    } else if (character > '~' && typesetter->can_show && !typesetter->can_show(character)) {
        note_warning(typesetter->findings, "missing-glyph", place,
                     "The PDF fonts have no U+%04X, in column %zu, so it shows there as '?'. Text "
                     "output has the right character.",
                     character, column);
    }
}

void typeset_text(struct typesetter *typesetter, struct bytes text, struct place place)
{
    text = bytes_trim(text, typesetter->layout->charset->blank);
    if (strike_plain(typesetter, text))
        return;

    bool obeys = obeys_controls(typesetter->layout);
    for (size_t at = 0; at < text.size;) {
        uint8_t byte = text.data[at];
        uint32_t character = next_character(typesetter, text, &at, place);
        if (!obeys || !obey(typesetter, character))
            set_character(typesetter, character, byte, place);
    }
    strike_layers(typesetter, true);
}

void typeset_free(struct typesetter *typesetter)
{
    for (size_t i = 0; i < TYPESET_LAYERS; i++)
        buffer_free(&typesetter->layers[i]);
}
