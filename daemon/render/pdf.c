/* PDF, written front to back. Each page goes out as it arrives; only the offsets of its two
 * objects are kept, for the page tree and the cross-reference table at the end. */
#include <stdlib.h>

#include "base/text.h"
#include "render/format.h"
#include "render/glyph.h"
#include "render/pdf_draw.h"

/* A PDF page is one side of a sheet. Page n, from 0, is object FIRST_PAGE + 2n, and its content the
 * next. Then come the bookmarks,
 * and last any embedded font. */
enum { CATALOG = 1, PAGE_TREE, RESOURCES, TRACTOR, INFO, OUTLINE, FIRST_PAGE };

struct bookmark {
    size_t page;
    char title[sizeof((struct page *)0)->bookmark];
};

struct pdf {
    struct pdf_file file;
    struct report report;
    struct pdf_font *font; /* NULL for Courier */
    size_t pages;
    struct sheet side; /* the one being drawn, if the file has content */
    struct buffer bookmarks;
};

static void *open_pdf(FILE *out, const struct report *report, const struct style *style)
{
    struct pdf *pdf = calloc(1, sizeof *pdf);
    struct pdf_font *font = style->typeface ? calloc(1, sizeof *font) : NULL;
    if (!pdf || (style->typeface && !font)) {
        free(pdf);
        free(font);
        return NULL;
    }
    if (font) {
        font->typeface = style->typeface;
        font->metrics = typeface_metrics(style->typeface);
    }
    pdf->font = font;
    pdf->file.out = out;
    pdf->report = *report;
    buffer_text(&pdf->file.pending, "%PDF-1.7\n%\xE2\xE3\xCF\xD3\n");
    return pdf;
}

static size_t page_object(size_t page)
{
    return FIRST_PAGE + 2 * page;
}

static void write_side(struct pdf *pdf)
{
    struct buffer *out = &pdf->file.pending;
    size_t number = page_object(pdf->pages++);
    pdf_begin_object(&pdf->file, number);
    pdf_put_reference(out, "/Type/Page/Parent", PAGE_TREE);
    pdf_put_reference(out, "/Resources", RESOURCES);
    buffer_text(out, "/MediaBox[0 0");
    pdf_put_number(out, pdf->side.width / 100.0, 2);
    pdf_put_number(out, pdf->side.height / 100.0, 2);
    pdf_put_reference(out, "]/Contents", number + 1);
    pdf_end_object(&pdf->file);
    pdf_begin_object(&pdf->file, number + 1);
    pdf_end_with_content(&pdf->file);
}

static void write_blank_sides(struct pdf *pdf, size_t count)
{
    for (; count > 0; count--) {
        buffer_text(&pdf->file.content, "\n");
        write_side(pdf);
    }
}

static bool write_page(void *state, const struct page *page)
{
    struct pdf *pdf = state;
    if (pdf->file.content.size > 0 && !page->sheet.shares_side)
        write_side(pdf);
    pdf->side = page->sheet;
    write_blank_sides(pdf, page->sheet.blank_sides);
    if (page->bookmark[0]) {
        struct bookmark bookmark = {.page = pdf->pages};
        text_copy(bookmark.title, sizeof bookmark.title, page->bookmark);
        buffer_append(&pdf->bookmarks, &bookmark, sizeof bookmark);
    }
    pdf_draw_page(&pdf->file.content, page, pdf->report.paper, pdf->font);
    return !pdf->bookmarks.failed && pdf_flush(&pdf->file, false);
}

static size_t font_object(const struct pdf *pdf)
{
    return page_object(pdf->pages) + BUFFER_COUNT(&pdf->bookmarks, struct bookmark);
}

static void write_resources(struct pdf *pdf)
{
    static const char *const styles[] = {"", "-Bold", "-Oblique", "-BoldOblique"};
    pdf_begin_object(&pdf->file, RESOURCES);
    buffer_text(&pdf->file.pending, "/Font<<");
    if (pdf->font)
        buffer_printf(&pdf->file.pending, "/E %zu 0 R", font_object(pdf));
    for (size_t i = 0; i < COUNT_OF(styles); i++)
        buffer_printf(
            &pdf->file.pending,
            "/C%zu<</Type/Font/Subtype/Type1/BaseFont/Courier%s/Encoding/WinAnsiEncoding>>", i,
            styles[i]);
    buffer_text(&pdf->file.pending, "/S<</Type/Font/Subtype/Type1/BaseFont/Symbol>>>>");
    if (pdf->report.paper == PAPER_GREENBAR)
        buffer_printf(&pdf->file.pending, "/XObject<</Tractor %d 0 R>>", TRACTOR);
    pdf_end_object(&pdf->file);
}

/* On plain paper it is an empty dictionary, to which nothing refers. */
static void write_tractor(struct pdf *pdf)
{
    pdf_begin_object(&pdf->file, TRACTOR);
    if (pdf->report.paper != PAPER_GREENBAR) {
        pdf_end_object(&pdf->file);
        return;
    }
    buffer_printf(&pdf->file.pending, "/Type/XObject/Subtype/Form/BBox[0 0 %d %d]/Resources<<>>",
                  PDF_FANFOLD_WIDTH, PDF_FANFOLD_HEIGHT);
    pdf_draw_tractor(&pdf->file.content);
    pdf_end_with_content(&pdf->file);
}

static void write_page_tree(struct pdf *pdf)
{
    pdf_begin_object(&pdf->file, PAGE_TREE);
    buffer_printf(&pdf->file.pending, "/Type/Pages/Count %zu/Kids[", pdf->pages);
    for (size_t i = 0; i < pdf->pages; i++) {
        pdf_put_reference(&pdf->file.pending, "\n", page_object(i));
        pdf_flush(&pdf->file, false);
    }
    buffer_text(&pdf->file.pending, "]");
    pdf_end_object(&pdf->file);
}

static void write_outline(struct pdf *pdf)
{
    const struct bookmark *bookmarks = BUFFER_ITEMS(&pdf->bookmarks, const struct bookmark);
    size_t count = BUFFER_COUNT(&pdf->bookmarks, struct bookmark);
    size_t first = page_object(pdf->pages);
    pdf_begin_object(&pdf->file, OUTLINE);
    buffer_text(&pdf->file.pending, "/Type/Outlines");
    if (count > 0)
        buffer_printf(&pdf->file.pending, "/First %zu 0 R/Last %zu 0 R/Count %zu", first,
                      first + count - 1, count);
    pdf_end_object(&pdf->file);

    for (size_t i = 0; i < count; i++) {
        pdf_begin_object(&pdf->file, first + i);
        pdf_put_string(&pdf->file, "Title", bookmarks[i].title);
        buffer_printf(&pdf->file.pending, "/Parent %d 0 R/Dest[%zu 0 R/Fit]", OUTLINE,
                      page_object(bookmarks[i].page));
        if (i > 0)
            buffer_printf(&pdf->file.pending, "/Prev %zu 0 R", first + i - 1);
        if (i + 1 < count)
            buffer_printf(&pdf->file.pending, "/Next %zu 0 R", first + i + 1);
        pdf_end_object(&pdf->file);
    }
}

static bool finish(void *state, const struct report *report)
{
    struct pdf *pdf = state;
    write_side(pdf);
    write_blank_sides(pdf, report->closing_sides);
    write_resources(pdf);
    write_tractor(pdf);
    write_page_tree(pdf);
    write_outline(pdf);
    if (pdf->font)
        pdf_font_write(pdf->font, &pdf->file, font_object(pdf));

    pdf_begin_object(&pdf->file, INFO);
    pdf_put_string(&pdf->file, "Title", pdf->report.name);
    pdf_put_string(&pdf->file, "Subject", pdf->report.subject);
    buffer_text(&pdf->file.pending, "/Producer(tapespool)");
    pdf_end_object(&pdf->file);

    pdf_begin_object(&pdf->file, CATALOG);
    buffer_printf(&pdf->file.pending,
                  "/Type/Catalog/Pages %d 0 R/Outlines %d 0 R"
                  "/ViewerPreferences<</DisplayDocTitle true%s>>",
                  PAGE_TREE, OUTLINE, report->duplex ? "/Duplex/DuplexFlipLongEdge" : "");
    pdf_end_object(&pdf->file);
    return pdf_close(&pdf->file, CATALOG, INFO);
}

static void release(void *state)
{
    struct pdf *pdf = state;
    pdf_free(&pdf->file);
    buffer_free(&pdf->bookmarks);
    free(pdf->font);
    free(pdf);
}

const struct format format_pdf = {
    .name = "pdf",
    .extension = "pdf",
    .media_type = "application/pdf",
    .can_show = glyph_exists,
    .open = open_pdf,
    .page = write_page,
    .finish = finish,
    .release = release,
};
