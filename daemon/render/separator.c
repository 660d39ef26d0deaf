#include "render/separator.h"

#include <ctype.h>

#include "base/text.h"

enum {
    ROWS = 7,
    DOTS = 5,
    STROKE = 2,
    LETTER_WIDTH = (DOTS + 1) * STROKE,
    LETTERS = 11,
    COLUMNS = 132
};

static const char shapes_of[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-$#@/";

/* Seven rows of five dots, a byte to a row, with the top row highest. */
static const uint64_t shapes[] = {
    0x0E11111F111111, 0x1E11111E11111E, 0x0E11101010110E, 0x1E11111111111E, 0x1F10101E10101F,
    0x1F10101E101010, 0x0E11101711110F, 0x1111111F111111, 0x0E04040404040E, 0x0702020202120C,
    0x11121418141211, 0x1010101010101F, 0x111B1515111111, 0x11191915131311, 0x0E11111111110E,
    0x1E11111E101010, 0x0E11111115120D, 0x1E11111E141211, 0x0F10100E01011E, 0x1F040404040404,
    0x1111111111110E, 0x111111110A0A04, 0x11111115151B11, 0x11110A040A1111, 0x11110A04040404,
    0x1F01020408101F, 0x0E11131519110E, 0x040C040404040E, 0x0E11010608101F, 0x1E01010E01011E,
    0x02060A121F0202, 0x1F101E0101110E, 0x0608101E11110E, 0x1F010204080808, 0x0E11110E11110E,
    0x0E11110F01020C, 0x00000000000C0C, 0x0000001F000000, 0x040F140E051E04, 0x0A0A1F0A1F0A0A,
    0x0E11171516100F, 0x01010204081010,
};

static void put_line(struct page *page, unsigned line, struct bytes text)
{
    text = bytes_trim(text, ' ');
    page_put(page, (struct strike){.columns = (uint32_t)utf8_length(text), .line = line}, text);
}

/* Each letter is drawn with itself. */
static void draw_word(struct page *page, unsigned top, struct bytes word)
{
    size_t indent = (COLUMNS - word.size * LETTER_WIDTH + STROKE) / 2;
    for (unsigned row = 0; row < ROWS; row++) {
        uint8_t text[COLUMNS + STROKE];
        memset(text, ' ', sizeof text);
        for (size_t i = 0; i < word.size; i++) {
            const char *letter = strchr(shapes_of, toupper(word.data[i]));
            uint64_t dots = letter ? shapes[letter - shapes_of] >> 8 * (ROWS - 1 - row) : 0;
            for (size_t dot = 0; letter && dot < DOTS; dot++) {
                if (dots >> (DOTS - 1 - dot) & 1)
                    memset(text + indent + i * LETTER_WIDTH + dot * STROKE, *letter, STROKE);
            }
        }
        put_line(page, top + row, (struct bytes){text, sizeof text});
    }
}

void separator_draw(struct page *page, const struct report *report, const char *caption)
{
    char stem[3 * LETTERS + 2];
    report_file_stem(report->name, stem, sizeof stem);
    unsigned line = 12;
    for (struct bytes rest = bytes_of(stem); rest.size > 0; rest = bytes_from(rest, LETTERS)) {
        draw_word(page, line, bytes_slice(rest, 0, LETTERS));
        line += ROWS + 3;
    }
    const char *const lines[] = {report->name, report->subject, caption};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        char text[512];
        text_format(text, sizeof text, "%20s%s", "", lines[i]);
        for (char *at = text; *at; at++)
            *at = (char)toupper((unsigned char)*at);
        put_line(page, line + 2 + (unsigned)i, bytes_of(text));
    }
}
