/* PostScript, level 2, with structuring comments. Every sheet is fed upright, and a landscape side
 * is turned on it. */
#include <stdlib.h>

#include "base/text.h"
#include "render/format.h"
#include "render/glyph.h"
#include "render/placement.h"

/* Latin-1's encoding has typographic quotes and a minus where ASCII's stand, and nothing from 128.
 */
static const char prolog[] =
    "%%BeginProlog\n"
    "/Coding ISOLatin1Encoding 256 array copy def\n"
    "Coding 39 /quotesingle put Coding 45 /hyphen put Coding 96 /grave put\n"
    "Coding 128 [/Euro /.notdef /quotesinglbase /florin /quotedblbase /ellipsis /dagger "
    "/daggerdbl\n"
    "/circumflex /perthousand /Scaron /guilsinglleft /OE /.notdef /Zcaron /.notdef /.notdef\n"
    "/quoteleft /quoteright /quotedblleft /quotedblright /bullet /endash /emdash /tilde "
    "/trademark\n"
    "/scaron /guilsinglright /oe /.notdef /zcaron /Ydieresis] putinterval\n"
    "/Recode {findfont dup length dict copy dup /FID undef dup /Encoding Coding put definefont "
    "pop} bind def\n"
    "/F {[3 1 roll 0 exch 0 exch 0 0] selectfont} bind def\n"
    "/M /moveto load def /S /show load def\n"
    "/Ask {[exch {setpagedevice} stopped cleartomark} bind def\n"
    "%%EndProlog\n"
    "%%BeginSetup\n"
    "/C0 /Courier Recode /C1 /Courier-Bold Recode\n"
    "/C2 /Courier-Oblique Recode /C3 /Courier-BoldOblique Recode\n";

struct writer {
    FILE *out;
    enum paper paper;
    size_t sides;
    bool open; /* a side is being drawn */
    struct sheet side;
};

static void *open_postscript(FILE *out, const struct report *report, const struct style *style)
{
    (void)style;
    struct writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    *writer = (struct writer){.out = out, .paper = report->paper};
    char title[64];
    report_file_stem(report->name, title, sizeof title);
    (void)fprintf(
        out,
        "%%!PS-Adobe-3.0\n%%%%Creator: tapespool\n%%%%Title: %s\n%%%%LanguageLevel: 2\n"
        "%%%%Pages: (atend)\n%%%%EndComments\n%s<</Duplex %s /Tumble false>> Ask\n%%%%EndSetup\n",
        title, prolog, report->duplex ? "true" : "false");
    return writer;
}

static void end_side(struct writer *writer)
{
    if (writer->open)
        (void)fputs("restore showpage\n", writer->out);
    writer->open = false;
}

/* Asking for the size again would start a new sheet, and so undo duplex. */
static void begin_side(struct writer *writer, const struct sheet *sheet)
{
    bool landscape = sheet->width > sheet->height;
    double breadth = (landscape ? sheet->height : sheet->width) / 100.0;
    double length = (landscape ? sheet->width : sheet->height) / 100.0;
    end_side(writer);
    writer->sides++;
    (void)fprintf(writer->out, "%%%%Page: %zu %zu\n%%%%PageOrientation: %s\n", writer->sides,
                  writer->sides, landscape ? "Landscape" : "Portrait");
    if (sheet->width + sheet->height != writer->side.width + writer->side.height)
        (void)fprintf(writer->out,
                      "%%%%BeginPageSetup\n<</PageSize [%.0f %.0f]>> Ask\n%%%%EndPageSetup\n",
                      breadth, length);
    (void)fputs("save\n", writer->out);
    if (landscape)
        (void)fprintf(writer->out, "%.2f 0 translate 90 rotate\n", breadth);
    writer->side = *sheet;
    writer->open = true;
}

static void put_font(FILE *out, const struct placed *placed, unsigned symbol_width)
{
    if (symbol_width)
        (void)fputs("/Symbol", out);
    else
        (void)fprintf(out, "/C%d", placed->style & (STYLE_BOLD | STYLE_ITALIC));
    (void)fprintf(out, " %.4f %.4f F ",
                  placed->pitch * 1000 / (symbol_width ? symbol_width : GLYPH_COURIER_WIDTH),
                  placed->size);
}

/* Everything but plain letters is in octal, so no text can end the string or look like a comment.
 */
static void put_text(FILE *out, struct bytes text, const struct placed *placed)
{
    (void)fputc('(', out);
    for (size_t at = 0, column = 1; at < text.size; column++) {
        struct glyph glyph = glyph_find(utf8_next(text, &at));
        unsigned code = glyph.code ? glyph.code : '?';
        if (glyph.symbol_width) {
            (void)fputs(")S ", out);
            put_font(out, placed, glyph.symbol_width);
            (void)fprintf(out, "<%02X>S ", code);
            put_font(out, placed, 0);
            (void)fputs("\n(", out);
        } else if (code > '~' || strchr("()\\%", (int)code)) {
            (void)fprintf(out, "\\%03o", code);
        } else {
            (void)fputc((int)code, out);
        }
        if (column % 200 == 0)
            (void)fputs("\\\n", out);
    }
    (void)fputs(")S\n", out);
}

static void draw_bars(FILE *out, const struct placement *placement)
{
    (void)fputs("0.86 0.94 0.86 setrgbcolor\n", out);
    struct bar bar;
    for (int i = 0; placement_bar(placement, i, &bar); i++)
        (void)fprintf(out, "%.2f %.2f %.2f %.2f rectfill\n", bar.left, bar.bottom, bar.width,
                      bar.height);
    (void)fputs("0 setgray\n", out);
}

static bool write_page(void *state, const struct page *page)
{
    struct writer *writer = state;
    struct placement placement = placement_start(page);
    for (uint32_t i = 0; !page->sheet.shares_side && i <= page->sheet.blank_sides; i++)
        begin_side(writer, &page->sheet);
    if (writer->paper == PAPER_GREENBAR && !page->sheet.shares_side)
        draw_bars(writer->out, &placement);
    struct placed last = {0};
    for (size_t i = 0; i < page_strike_count(page); i++) {
        struct placed placed = placement_next(&placement, page_strike(page, i));
        if (!placement_same_font(&placed, &last))
            put_font(writer->out, &placed, 0);
        (void)fprintf(writer->out, "%.2f %.2f M", placed.left,
                      page->sheet.height / 100.0 - placed.baseline);
        put_text(writer->out, page_text(page, page_strike(page, i)), &placed);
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
    (void)fprintf(writer->out, "%%%%Trailer\n%%%%Pages: %zu\n%%%%EOF\n", writer->sides);
    return true;
}

const struct format format_postscript = {
    .name = "postscript",
    .extension = "ps",
    .media_type = "application/postscript",
    .can_show = glyph_exists,
    .needs_cut_sheets = true,
    .open = open_postscript,
    .page = write_page,
    .finish = finish,
    .release = free,
};
