#include "render/pdf_draw.h"

#include "base/text.h"
#include "render/glyph.h"

/* In points. A page of up to 132 columns is set at ten to the inch. */
#define MARGIN_TOP 18.0
#define PRINT_HEIGHT (PDF_PAGE_HEIGHT - 2 * MARGIN_TOP)
#define PRINT_WIDTH 950.4
#define MARGIN_LEFT ((PDF_PAGE_WIDTH - PRINT_WIDTH) / 2)
#define FONT_SIZE 12.0
#define TRACTOR_WIDTH 36.0

enum {
    USUAL_LINES = 66,
    BAR_LINES = 3,
    /* A longer line is shrunk by itself, so that it leaves the rest of its page legible. */
    WIDEST_PAGE = 255,
};

static double leading_for(unsigned lines)
{
    return PRINT_HEIGHT / (lines > USUAL_LINES ? lines : USUAL_LINES);
}

static double size_for(size_t columns, double largest)
{
    double fitting = PRINT_WIDTH * 1000 / GLYPH_COURIER_WIDTH / (double)size_max(columns, 1);
    return fitting < largest ? fitting : largest;
}

static void put_escaped(struct buffer *out, struct bytes text)
{
    uint8_t *room = buffer_reserve(out, text.size * 2);
    if (!room)
        return;
    uint8_t *end = room;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t code = text.data[i];
        if (code == '(' || code == ')' || code == '\\')
            *end++ = '\\';
        *end++ = code;
    }
    out->size += (size_t)(end - room);
}

/* A Symbol glyph is stretched or squeezed to the width of a column. */
static void put_mixed(struct buffer *out, struct bytes text, double size)
{
    for (size_t at = 0; at < text.size;) {
        struct glyph glyph = glyph_find(utf8_next(text, &at));
        uint8_t code = glyph.code ? glyph.code : '?';
        if (glyph.symbol_width)
            buffer_printf(out, ")Tj/S %.4f Tf %.3f Tz<%02X>Tj/C %.4f Tf 100 Tz(", size,
                          100.0 * GLYPH_COURIER_WIDTH / glyph.symbol_width, code, size);
        else
            put_escaped(out, (struct bytes){&code, 1});
    }
}

void pdf_draw_text(struct buffer *out, const struct page *page)
{
    double leading = leading_for(page->lines);
    double page_size =
        size_for(page_width(page, WIDEST_PAGE), FONT_SIZE * leading / leading_for(USUAL_LINES));
    /* The text starts on line 0, with its baseline a quarter of a line above the line's foot. */
    buffer_printf(out, "BT/C %.4f Tf %.4f TL %.2f %.2f Td\n", page_size, leading, MARGIN_LEFT,
                  PDF_PAGE_HEIGHT - MARGIN_TOP + leading / 4);

    unsigned line = 0;
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        if (strike->line == line)
            buffer_text(out, "0 0 Td");
        for (; line < strike->line; line++)
            buffer_text(out, line + 1 < strike->line ? "T* " : "T*");

        bool overlong = strike->columns > WIDEST_PAGE;
        double size = overlong ? size_for(strike->columns, page_size) : page_size;
        if (overlong)
            buffer_printf(out, "/C %.4f Tf", size);
        buffer_text(out, "(");
        if (strike->size == strike->columns)
            put_escaped(out, page_text(page, strike));
        else
            put_mixed(out, page_text(page, strike), size);
        buffer_text(out, ")Tj\n");
        if (overlong)
            buffer_printf(out, "/C %.4f Tf\n", page_size);
    }
    buffer_text(out, "ET");
}

void pdf_draw_greenbar(struct buffer *out, unsigned lines)
{
    double leading = leading_for(lines);
    double top = PDF_PAGE_HEIGHT - MARGIN_TOP;
    double left = MARGIN_LEFT - 6;
    double width = PRINT_WIDTH + 12;
    lines = lines > USUAL_LINES ? lines : USUAL_LINES;

    buffer_text(out, "0.86 0.94 0.86 rg\n");
    for (unsigned line = 0; line < lines; line += 2 * BAR_LINES) {
        double depth = leading * (double)size_min(BAR_LINES, lines - line);
        buffer_printf(out, "%.2f %.2f %.2f %.2f re f\n", left, top - leading * line - depth, width,
                      depth);
    }
    buffer_printf(out, "0.62 0.80 0.62 RG 0.5 w %.2f %.2f %.2f %.2f re S\n", left, MARGIN_TOP,
                  width, PRINT_HEIGHT);

    buffer_text(out, "0.8 G [2 2] 0 d\n");
    for (int side = 0; side < 2; side++) {
        double x = side ? PDF_PAGE_WIDTH - TRACTOR_WIDTH : TRACTOR_WIDTH;
        buffer_printf(out, "%.2f 0 m %.2f %d l S\n", x, x, PDF_PAGE_HEIGHT);
    }
    /* A line of no length with round caps is a disc. Holes are 5/32 inch, half an inch apart. */
    buffer_text(out, "0.85 G [] 0 d 1 J 11.25 w\n");
    for (int y = 18; y < PDF_PAGE_HEIGHT; y += 36) {
        for (int x = 18; x < PDF_PAGE_WIDTH; x += PDF_PAGE_WIDTH - 36)
            buffer_printf(out, "%d %d m %d %d l S\n", x, y, x, y);
    }
}
