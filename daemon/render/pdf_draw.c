#include "render/pdf_draw.h"

#include <math.h>

#include "base/scan.h"
#include "base/text.h"
#include "render/glyph.h"
#include "render/placement.h"

enum { TRACTOR_WIDTH = 36 };

/* Parentheses that pair off need no escapes, and without them the columns stay in line. */
static bool needs_escapes(struct bytes text)
{
    if (!scan_has_any(text, (const uint8_t[]){'(', ')', '\\'}))
        return false;
    size_t open = 0;
    for (size_t at = 0; at < text.size;) {
        struct bytes rest = bytes_from(text, at);
        size_t close = bytes_find(rest, ')');
        open += bytes_count(bytes_slice(rest, 0, close), '(');
        if (close < rest.size && open-- == 0)
            return true;
        at += close + 1;
    }
    return open > 0 || bytes_find(text, '\\') < text.size;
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

/* A font's glyphs are stretched or squeezed to the width of a column. */
static void put_font(struct buffer *out, const struct placed *placed, unsigned symbol_width)
{
    double width = placed->size * (symbol_width ? symbol_width : GLYPH_COURIER_WIDTH) / 1000;
    if (symbol_width)
        buffer_text(out, "/S");
    else
        buffer_printf(out, "/C%d", placed->style & (STYLE_BOLD | STYLE_ITALIC));
    pdf_put_number(out, placed->size, 5);
    buffer_text(out, " Tf");
    pdf_put_number(out, 100 * placed->pitch / width, 3);
    buffer_text(out, " Tz");
}

/* It has one weight, so bold is drawn with an outline. */
static void put_embedded_font(struct buffer *out, const struct placed *placed,
                              const struct pdf_font *font)
{
    buffer_printf(out, "/E %.5f Tf %.3f Tz %d Tr %.3f w", placed->size,
                  100 * placed->pitch / (placed->size * font->metrics.advance / 1000),
                  placed->style & STYLE_BOLD ? 2 : 0, placed->size / 30);
}

static void put_mixed(struct buffer *out, struct bytes text, const struct placed *placed)
{
    for (size_t at = 0; at < text.size;) {
        struct glyph glyph = glyph_find(utf8_next(text, &at));
        uint8_t code = glyph.code ? glyph.code : '?';
        if (!glyph.symbol_width) {
            put_escaped(out, (struct bytes){&code, 1});
            continue;
        }
        buffer_text(out, ")Tj");
        put_font(out, placed, glyph.symbol_width);
        buffer_printf(out, "<%02X>Tj", code);
        put_font(out, placed, 0);
        buffer_text(out, "(");
    }
}

static void put_string(struct buffer *out, struct bytes text, size_t columns,
                       const struct placed *placed)
{
    buffer_text(out, "(");
    if (text.size != columns)
        put_mixed(out, text, placed);
    else if (needs_escapes(text))
        put_escaped(out, text);
    else
        buffer_append(out, text.data, text.size);
    buffer_text(out, ")");
}

static bool is_near(double a, double b)
{
    return fabs(a - b) < 1e-6;
}

/* Whole lines straight down, the usual move, need no numbers. */
static void move_to(struct buffer *out, const struct placed *from, const struct placed *to,
                    unsigned lines, double spacing)
{
    double down = to->baseline - from->baseline;
    if (lines == 0 || !is_near(to->left, from->left) || !is_near(down, lines * spacing)) {
        pdf_put_number(out, to->left - from->left, 3);
        pdf_put_number(out, -down, 3);
        buffer_text(out, " Td");
        return;
    }
    for (; lines > 0; lines--)
        buffer_text(out, " T*");
}

static void draw_text(struct buffer *out, const struct page *page, struct placement placement,
                      struct pdf_font *font)
{
    double spacing = placement_spacing(&placement);
    struct placed last = {.baseline = page->sheet.height / 100.0};
    buffer_text(out, "BT");
    pdf_put_number(out, spacing, 4);
    buffer_text(out, " TL");
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        unsigned lines = strike->line - placement.line;
        struct placed placed = placement_next(&placement, strike);
        move_to(out, &last, &placed, lines, spacing);
        if (!placement_same_font(&placed, &last) && font)
            put_embedded_font(out, &placed, font);
        else if (!placement_same_font(&placed, &last))
            put_font(out, &placed, 0);
        /* Each string starts a line, so that the compressor finds its columns in the one above. */
        buffer_text(out, "\n");
        if (font)
            pdf_font_put(font, out, page_text(page, strike));
        else
            put_string(out, page_text(page, strike), strike->columns, &placed);
        buffer_text(out, "Tj");
        last = placed;
    }
    buffer_text(out, " ET\n");
}

static void put_rectangle(struct buffer *out, struct bar bar)
{
    const double numbers[] = {bar.left, bar.bottom, bar.width, bar.height};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        pdf_put_number(out, numbers[i], 2);
    buffer_text(out, " re\n");
}

static void draw_bars(struct buffer *out, const struct placement *placement)
{
    const struct sheet *sheet = &placement->page->sheet;
    struct bar bar = {0};
    buffer_text(out, "q 0.86 0.94 0.86 rg\n");
    for (int i = 0; placement_bar(placement, i, &bar); i++)
        put_rectangle(out, bar);
    buffer_text(out, "f 0.62 0.80 0.62 RG 0.5 w");
    bar.bottom = (sheet->height - sheet->top - sheet->room_down) / 100.0;
    bar.height = sheet->room_down / 100.0;
    put_rectangle(out, bar);
    buffer_text(out, "S Q\n");
    if (sheet->width == FANFOLD_WIDTH)
        buffer_text(out, "/Tractor Do\n");
}

void pdf_draw_page(struct buffer *out, const struct page *page, enum paper paper,
                   struct pdf_font *font)
{
    struct placement placement = placement_start(page);
    if (paper == PAPER_GREENBAR && !page->sheet.shares_side)
        draw_bars(out, &placement);
    draw_text(out, page, placement, font);
}

void pdf_draw_tractor(struct buffer *out)
{
    buffer_text(out, "0.8 G 0.5 w [2 2] 0 d\n");
    for (int x = TRACTOR_WIDTH; x < PDF_FANFOLD_WIDTH; x += PDF_FANFOLD_WIDTH - 2 * TRACTOR_WIDTH)
        buffer_printf(out, "%d 0 m %d %d l S\n", x, x, PDF_FANFOLD_HEIGHT);
    /* A line of no length with round caps is a disc. Holes are 5/32 inch, half an inch apart. */
    buffer_text(out, "0.85 G [] 0 d 1 J 11.25 w\n");
    for (int y = TRACTOR_WIDTH / 2; y < PDF_FANFOLD_HEIGHT; y += TRACTOR_WIDTH) {
        for (int x = TRACTOR_WIDTH / 2; x < PDF_FANFOLD_WIDTH;
             x += PDF_FANFOLD_WIDTH - TRACTOR_WIDTH)
            buffer_printf(out, "%d %d m %d %d l S\n", x, y, x, y);
    }
}
