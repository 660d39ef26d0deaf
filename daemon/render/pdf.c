/* PDF, written front to back. Each page goes out as it arrives; only the offsets of its two
 * objects are kept, for the page tree and the cross-reference table at the end. */
#include <inttypes.h>
#include <isa-l/igzip_lib.h>
#include <stdlib.h>

#include "base/text.h"
#include "render/format.h"
#include "render/glyph.h"
#include "render/pdf_draw.h"

/* A PDF page is one side of a sheet. Page n, from 0, is object FIRST_PAGE + 2n, and its content the
 * next. Bookmarks come last. */
enum { CATALOG = 1, PAGE_TREE, RESOURCES, TRACTOR, INFO, OUTLINE, FIRST_PAGE };

struct bookmark {
    size_t page;
    char title[sizeof((struct page *)0)->bookmark];
};

struct pdf {
    FILE *out;
    struct report report;
    size_t pages;
    struct sheet side; /* the one being drawn, if `content` has anything */

    uint64_t written;
    struct buffer pending; /* what follows the bytes written */
    struct buffer offsets; /* uint64_t for each object, from 0 */
    struct buffer bookmarks;
    struct buffer content;
    struct buffer packed;
    struct isal_zstream deflater;
    uint8_t deflater_memory[ISAL_DEF_LVL1_MEDIUM];
};

static bool flush(struct pdf *pdf)
{
    if (pdf->pending.failed || pdf->offsets.failed || pdf->bookmarks.failed || pdf->content.failed)
        return false;
    (void)fwrite(pdf->pending.data, 1, pdf->pending.size, pdf->out);
    pdf->written += pdf->pending.size;
    pdf->pending.size = 0;
    return true;
}

static void flush_if_full(struct pdf *pdf)
{
    if (pdf->pending.size >= (size_t)64 * 1024)
        flush(pdf);
}

static void begin_object(struct pdf *pdf, size_t number)
{
    uint64_t offset = pdf->written + pdf->pending.size;
    while (BUFFER_COUNT(&pdf->offsets, uint64_t) <= number) {
        if (!buffer_append(&pdf->offsets, &offset, sizeof offset))
            return;
    }
    BUFFER_ITEMS(&pdf->offsets, uint64_t)[number] = offset;
    buffer_printf(&pdf->pending, "%zu 0 obj\n<<", number);
}

static void end_object(struct pdf *pdf)
{
    buffer_text(&pdf->pending, ">>\nendobj\n");
}

/* Ends the object's dictionary, with `content` as its stream. */
static void end_with_content(struct pdf *pdf)
{
    size_t room = pdf->content.size + pdf->content.size / 8 + 1024;
    struct isal_zstream *deflater = &pdf->deflater;
    isal_deflate_stateless_init(deflater);
    deflater->level = 1;
    deflater->level_buf = pdf->deflater_memory;
    deflater->level_buf_size = sizeof pdf->deflater_memory;
    deflater->gzip_flag = IGZIP_ZLIB;
    deflater->end_of_stream = 1;
    deflater->next_in = pdf->content.data;
    deflater->avail_in = (uint32_t)pdf->content.size;
    deflater->next_out = buffer_reserve(&pdf->packed, room);
    deflater->avail_out = (uint32_t)room;
    if (!deflater->next_out || isal_deflate_stateless(deflater) != COMP_OK) {
        pdf->pending.failed = true;
        return;
    }
    buffer_printf(&pdf->pending, "/Filter/FlateDecode/Length %u>>\nstream\n", deflater->total_out);
    buffer_append(&pdf->pending, pdf->packed.data, deflater->total_out);
    buffer_text(&pdf->pending, "\nendstream\nendobj\n");
    pdf->content.size = 0;
}

/* In UTF-16 and hexadecimal, which no text can break out of. */
static void put_string(struct pdf *pdf, const char *key, const char *text)
{
    struct bytes from = bytes_of(text);
    buffer_printf(&pdf->pending, "/%s<FEFF", key);
    for (size_t at = 0; at < from.size;) {
        uint32_t character = utf8_next(from, &at);
        if (character > 0xFFFF) {
            buffer_printf(&pdf->pending, "%04X", 0xD800 | ((character - 0x10000) >> 10 & 0x3FF));
            character = 0xDC00 | (character & 0x3FF);
        }
        buffer_printf(&pdf->pending, "%04X", character);
    }
    buffer_text(&pdf->pending, ">");
}

static void *open_pdf(FILE *out, const struct report *report)
{
    struct pdf *pdf = calloc(1, sizeof *pdf);
    if (!pdf)
        return NULL;
    pdf->out = out;
    pdf->report = *report;
    buffer_text(&pdf->pending, "%PDF-1.7\n%\xE2\xE3\xCF\xD3\n");
    return pdf;
}

static size_t page_object(size_t page)
{
    return FIRST_PAGE + 2 * page;
}

static void write_side(struct pdf *pdf)
{
    size_t number = page_object(pdf->pages++);
    begin_object(pdf, number);
    buffer_printf(
        &pdf->pending,
        "/Type/Page/Parent %d 0 R/Resources %d 0 R/MediaBox[0 0 %d.%02d %d.%02d]/Contents %zu 0 R",
        PAGE_TREE, RESOURCES, pdf->side.width / 100, pdf->side.width % 100, pdf->side.height / 100,
        pdf->side.height % 100, number + 1);
    end_object(pdf);
    begin_object(pdf, number + 1);
    end_with_content(pdf);
}

static void write_blank_sides(struct pdf *pdf, size_t count)
{
    for (; count > 0; count--) {
        buffer_text(&pdf->content, "\n");
        write_side(pdf);
    }
}

static bool write_page(void *state, const struct page *page)
{
    struct pdf *pdf = state;
    if (pdf->content.size > 0 && !page->sheet.shares_side)
        write_side(pdf);
    pdf->side = page->sheet;
    write_blank_sides(pdf, page->sheet.blank_sides);
    if (page->bookmark[0]) {
        struct bookmark bookmark = {.page = pdf->pages};
        text_copy(bookmark.title, sizeof bookmark.title, page->bookmark);
        buffer_append(&pdf->bookmarks, &bookmark, sizeof bookmark);
    }
    pdf_draw_page(&pdf->content, page, pdf->report.paper);
    return flush(pdf);
}

static void write_resources(struct pdf *pdf)
{
    static const char *const styles[] = {"", "-Bold", "-Oblique", "-BoldOblique"};
    begin_object(pdf, RESOURCES);
    buffer_text(&pdf->pending, "/Font<<");
    for (size_t i = 0; i < COUNT_OF(styles); i++)
        buffer_printf(
            &pdf->pending,
            "/C%zu<</Type/Font/Subtype/Type1/BaseFont/Courier%s/Encoding/WinAnsiEncoding>>", i,
            styles[i]);
    buffer_printf(&pdf->pending,
                  "/S<</Type/Font/Subtype/Type1/BaseFont/Symbol>>>>/XObject<</Tractor %d 0 R>>",
                  TRACTOR);
    end_object(pdf);

    begin_object(pdf, TRACTOR);
    buffer_printf(&pdf->pending, "/Type/XObject/Subtype/Form/BBox[0 0 %d %d]/Resources<<>>",
                  PDF_FANFOLD_WIDTH, PDF_FANFOLD_HEIGHT);
    pdf_draw_tractor(&pdf->content);
    end_with_content(pdf);
}

static void write_page_tree(struct pdf *pdf)
{
    begin_object(pdf, PAGE_TREE);
    buffer_printf(&pdf->pending, "/Type/Pages/Count %zu/Kids[", pdf->pages);
    for (size_t i = 0; i < pdf->pages; i++) {
        buffer_printf(&pdf->pending, "%zu 0 R\n", page_object(i));
        flush_if_full(pdf);
    }
    buffer_text(&pdf->pending, "]");
    end_object(pdf);
}

static void write_outline(struct pdf *pdf)
{
    const struct bookmark *bookmarks = BUFFER_ITEMS(&pdf->bookmarks, const struct bookmark);
    size_t count = BUFFER_COUNT(&pdf->bookmarks, struct bookmark);
    size_t first = page_object(pdf->pages);
    begin_object(pdf, OUTLINE);
    buffer_text(&pdf->pending, "/Type/Outlines");
    if (count > 0)
        buffer_printf(&pdf->pending, "/First %zu 0 R/Last %zu 0 R/Count %zu", first,
                      first + count - 1, count);
    end_object(pdf);

    for (size_t i = 0; i < count; i++) {
        begin_object(pdf, first + i);
        put_string(pdf, "Title", bookmarks[i].title);
        buffer_printf(&pdf->pending, "/Parent %d 0 R/Dest[%zu 0 R/Fit]", OUTLINE,
                      page_object(bookmarks[i].page));
        if (i > 0)
            buffer_printf(&pdf->pending, "/Prev %zu 0 R", first + i - 1);
        if (i + 1 < count)
            buffer_printf(&pdf->pending, "/Next %zu 0 R", first + i + 1);
        end_object(pdf);
    }
}

static void write_cross_references(struct pdf *pdf)
{
    uint64_t start = pdf->written + pdf->pending.size;
    size_t count = BUFFER_COUNT(&pdf->offsets, uint64_t);
    buffer_printf(&pdf->pending, "xref\n0 %zu\n0000000000 65535 f \n", count);
    for (size_t i = 1; i < count; i++) {
        buffer_printf(&pdf->pending, "%010" PRIu64 " 00000 n \n",
                      BUFFER_ITEMS(&pdf->offsets, uint64_t)[i]);
        flush_if_full(pdf);
    }
    buffer_printf(&pdf->pending,
                  "trailer\n<</Size %zu/Root %d 0 R/Info %d 0 R>>\nstartxref\n%" PRIu64
                  "\n%%%%EOF\n",
                  count, CATALOG, INFO, start);
}

static bool finish(void *state, const struct report *report)
{
    struct pdf *pdf = state;
    write_side(pdf);
    write_blank_sides(pdf, report->closing_sides);
    write_resources(pdf);
    write_page_tree(pdf);
    write_outline(pdf);

    begin_object(pdf, INFO);
    put_string(pdf, "Title", pdf->report.name);
    put_string(pdf, "Subject", pdf->report.subject);
    buffer_text(&pdf->pending, "/Producer(tapespool)");
    end_object(pdf);

    begin_object(pdf, CATALOG);
    buffer_printf(&pdf->pending,
                  "/Type/Catalog/Pages %d 0 R/Outlines %d 0 R"
                  "/ViewerPreferences<</DisplayDocTitle true%s>>",
                  PAGE_TREE, OUTLINE, report->duplex ? "/Duplex/DuplexFlipLongEdge" : "");
    end_object(pdf);
    write_cross_references(pdf);
    return flush(pdf);
}

static void release(void *state)
{
    struct pdf *pdf = state;
    buffer_free(&pdf->pending);
    buffer_free(&pdf->offsets);
    buffer_free(&pdf->bookmarks);
    buffer_free(&pdf->content);
    buffer_free(&pdf->packed);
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
