/* PCL 5, in the printer's own scalable Courier. Positions are in decipoints, of which there are 720
 * to the inch. Green bars are not drawn. */
#include <stdlib.h>

#include "base/text.h"
#include "render/format.h"
#include "render/glyph.h"
#include "render/placement.h"

#define ESC "\033"

struct writer {
    FILE *out;
    bool open; /* a side is being drawn */
    const struct medium *medium;
    int orientation;
    struct sheet side;
};

static bool can_show(uint32_t character)
{
    return glyph_exists(character) && !glyph_find(character).symbol_width;
}

static void *open_pcl(FILE *out, const struct report *report, const struct style *style)
{
    (void)style;
    struct writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    *writer = (struct writer){.out = out, .orientation = -1};
    (void)fprintf(out, ESC "E" ESC "&l%dS", report->duplex);
    return writer;
}

static void end_side(struct writer *writer)
{
    if (writer->open)
        (void)fputc('\f', writer->out);
    writer->open = false;
}

/* Size and orientation are sent only when they change, since either starts a new sheet. Each also
 * resets the top margin, which is wanted at the paper's edge. */
static void begin_side(struct writer *writer, const struct sheet *sheet)
{
    const struct medium *medium = style_medium_of(sheet->width, sheet->height);
    int orientation = sheet->width > sheet->height;
    end_side(writer);
    medium = medium ? medium : style_usual_medium;
    if (medium != writer->medium || orientation != writer->orientation)
        (void)fprintf(writer->out, ESC "&l%dA" ESC "&l%dO" ESC "&l0L" ESC "&l0E", medium->pcl,
                      orientation);
    writer->medium = medium;
    writer->orientation = orientation;
    writer->side = *sheet;
    writer->open = true;
}

/* The symbol set is Windows Latin 1; the pitch is set again as a motion, which is more exact. */
static void put_font(FILE *out, const struct placed *placed)
{
    (void)fprintf(out, ESC "(19U" ESC "(s0p%.2fh%ds%db4099T" ESC "&k%.4fH", 72 / placed->pitch,
                  placed->style & STYLE_ITALIC ? 1 : 0, placed->style & STYLE_BOLD ? 3 : 0,
                  placed->pitch * 120 / 72);
}

static bool write_page(void *state, const struct page *page)
{
    struct writer *writer = state;
    struct placement placement = placement_start(page);
    for (uint32_t i = 0; !page->sheet.shares_side && i <= page->sheet.blank_sides; i++)
        begin_side(writer, &page->sheet);
    /* PCL counts across from the edge of its logical page, which is inset. */
    double inset = writer->orientation ? 14.4 : 18;
    struct placed last = {0};
    for (size_t i = 0; i < page_strike_count(page); i++) {
        struct placed placed = placement_next(&placement, page_strike(page, i));
        struct bytes text = page_text(page, page_strike(page, i));
        for (; bytes_at(text, 0) == ' '; text = bytes_from(text, 1))
            placed.left += placed.pitch;
        if (!placement_same_font(&placed, &last))
            put_font(writer->out, &placed);
        (void)fprintf(writer->out, ESC "&a%.1fh%.1fV",
                      placed.left > inset ? (placed.left - inset) * 10 : 0, placed.baseline * 10);
        for (size_t at = 0; at < text.size;) {
            uint32_t character = utf8_next(text, &at);
            (void)fputc(can_show(character) ? glyph_find(character).code : '?', writer->out);
        }
        last = placed;
    }
    return true;
}

static bool finish(void *state, const struct report *report)
{
    struct writer *writer = state;
    for (unsigned i = 0; i < report->closing_sides; i++)
        begin_side(writer, &writer->side);
    end_side(writer);
    (void)fputs(ESC "E", writer->out);
    return true;
}

const struct format format_pcl = {
    .name = "pcl",
    .extension = "pcl",
    .media_type = "application/vnd.hp-PCL",
    .can_show = can_show,
    .needs_cut_sheets = true,
    .open = open_pcl,
    .page = write_page,
    .finish = finish,
    .release = free,
};
