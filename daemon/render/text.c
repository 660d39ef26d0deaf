/* Text: each page's lines from the first to the last one printed on, then a form feed. Where
 * lines overprint, the first character struck in a column stays. */
#include <stdlib.h>

#include "base/text.h"
#include "render/format.h"

struct writer {
    FILE *out;
    struct buffer page;
    struct buffer columns; /* uint32_t for each, while a line is merged */
};

static void *open_text(FILE *out, const struct report *report, const struct style *style)
{
    (void)report;
    (void)style;
    struct writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->out = out;
    return writer;
}

static void overlay(struct buffer *columns, struct bytes text)
{
    for (size_t at = 0, column = 0; at < text.size; column++) {
        uint32_t character = utf8_next(text, &at);
        if (column >= BUFFER_COUNT(columns, uint32_t))
            buffer_append(columns, &character, sizeof character);
        else if (BUFFER_ITEMS(columns, uint32_t)[column] == ' ')
            BUFFER_ITEMS(columns, uint32_t)[column] = character;
    }
}

static void write_merged(struct writer *writer, const struct page *page, size_t first, size_t end)
{
    writer->columns.size = 0;
    for (size_t i = first; i < end; i++)
        overlay(&writer->columns, page_text(page, page_strike(page, i)));
    for (size_t i = 0; i < BUFFER_COUNT(&writer->columns, uint32_t); i++) {
        uint8_t encoded[UTF8_MAX];
        uint32_t character = BUFFER_ITEMS(&writer->columns, uint32_t)[i];
        buffer_append(&writer->page, encoded, utf8_put(encoded, character));
    }
}

static bool write_page(void *state, const struct page *page)
{
    struct writer *writer = state;
    writer->page.size = 0;
    size_t end = 0;
    for (unsigned line = 1; line <= page->last_line; line++) {
        size_t first = end;
        while (end < page_strike_count(page) && page_strike(page, end)->line == line)
            end++;
        if (end - first == 1) {
            struct bytes text = page_text(page, page_strike(page, first));
            buffer_append(&writer->page, text.data, text.size);
        } else if (end > first) {
            write_merged(writer, page, first, end);
        }
        buffer_append(&writer->page, "\n", 1);
    }
    buffer_append(&writer->page, "\f", 1);
    if (writer->page.failed || writer->columns.failed)
        return false;
    (void)fwrite(writer->page.data, 1, writer->page.size, writer->out);
    return true;
}

static void release(void *state)
{
    struct writer *writer = state;
    buffer_free(&writer->page);
    buffer_free(&writer->columns);
    free(writer);
}

const struct format format_text = {
    .name = "text",
    .extension = "txt",
    .media_type = "text/plain; charset=utf-8",
    .open = open_text,
    .page = write_page,
    .release = release,
};
