#include "jsl/deck.h"

#include <ctype.h>

#include "base/text.h"
#include "tape/source.h"
#include "tape/textfile.h"

enum { CARD = 80, CARD_TEXT = 72, SEQUENCE_DIGITS = 4, LONE_SEQUENCE_DIGITS = 6 };

/* The offset of the character that has `columns` before it. */
static size_t offset_of(struct bytes line, size_t columns)
{
    size_t at = 0;
    for (; columns > 0 && at < line.size; columns--)
        utf8_next(line, &at);
    return at;
}

/* A sequence number is what ends in digits within columns 73 to 80 or after them, or else a number
 * that stands by itself at the end of a line, and is long or follows a semicolon. */
static struct bytes without_sequence(struct bytes line)
{
    line = bytes_trim(line, ' ');
    size_t digits = line.size;
    while (digits > 0 && isdigit(line.data[digits - 1]))
        digits--;
    size_t word = digits;
    while (word > 0 && isalnum(line.data[word - 1]))
        word--;
    size_t field = offset_of(line, CARD_TEXT);
    bool on_card =
        utf8_length(line) == CARD && word <= field && line.size - digits >= SEQUENCE_DIGITS;
    if (on_card)
        return bytes_slice(line, 0, field);

    struct bytes before = bytes_trim(bytes_slice(line, 0, word), ' ');
    bool apart = word == 0 || line.data[word - 1] == ' ';
    bool is_value = bytes_at(before, before.size - 1) == '=';
    /* Within a statement, a short number or a name such as CAT02 is source, however far out. */
    bool ended =
        bytes_at(before, before.size - 1) == ';' || bytes_at(before, before.size - 1) == '/';
    size_t least = ended ? 1 : word >= field ? SEQUENCE_DIGITS : LONE_SEQUENCE_DIGITS;
    bool numbered = (word >= field || word == digits) && line.size - digits >= least;
    return apart && numbered && !is_value ? before : line;
}

static void split_lines(struct buffer *text, struct buffer *out)
{
    for (size_t i = 0; i < text->size; i++) {
        if (text->data[i] == '\t' || text->data[i] == '\f' || text->data[i] == 0)
            text->data[i] = ' ';
    }
    struct bytes rest = buffer_bytes(text);
    struct bytes body = bytes_trim(bytes_trim(rest, '\n'), '\r');
    bool cards = body.size > 0 &&
                 size_min(bytes_find(body, '\n'), bytes_find(body, '\r')) == body.size &&
                 utf8_length(body) % CARD == 0;
    while (rest.size > 0) {
        size_t end = cards ? offset_of(rest, CARD) : 0;
        while (!cards && end < rest.size && rest.data[end] != '\n' && rest.data[end] != '\r')
            end++;
        struct bytes line = without_sequence(bytes_slice(rest, 0, end));
        buffer_append(out, line.data, line.size);
        buffer_text(out, "\n");
        rest = bytes_from(rest, end);
        rest = bytes_from(rest, bytes_at(rest, 0) == '\r');
        rest = bytes_from(rest, bytes_at(rest, 0) == '\n');
    }
}

bool deck_tidy(struct bytes raw, struct buffer *out, struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_decode(raw, &text, error);
    split_lines(&text, out);
    buffer_free(&text);
    return ok && (!out->failed || fail_memory(error));
}

bool deck_load(const char *path, const struct limits *limits, struct buffer *out,
               struct error *error)
{
    struct source source;
    if (!source_open(&source, path, error))
        return false;
    struct bytes raw = source_peek(&source, 0, (size_t)limit_value(limits, LIMIT_JSL_SIZE) + 1);
    bool ok = (!source.fault.message[0] || fail(error, "%s: %s", path, source.fault.message)) &&
              limit_allows(limits, LIMIT_JSL_SIZE, raw.size, path, error) &&
              deck_tidy(raw, out, error);
    source_close(&source);
    return ok;
}
