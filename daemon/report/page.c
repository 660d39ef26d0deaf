#include "report/page.h"

void page_add(struct page *page, unsigned line, size_t size, size_t columns)
{
    struct strike strike = {(uint32_t)page->text.size, (uint32_t)size, (uint32_t)columns, line};
    page->last_line = line;
    if (size > 0 && buffer_append(&page->strikes, &strike, sizeof strike))
        page->text.size += size;
}

size_t page_width(const struct page *page, size_t limit)
{
    size_t width = 0;
    for (size_t i = 0; i < page_strike_count(page); i++) {
        size_t columns = page_strike(page, i)->columns;
        width = columns <= limit ? size_max(width, columns) : width;
    }
    return width;
}

void page_clear(struct page *page)
{
    page->last_line = 0;
    page->text.size = 0;
    page->strikes.size = 0;
    page->bookmark[0] = '\0';
}

void page_free(struct page *page)
{
    buffer_free(&page->text);
    buffer_free(&page->strikes);
}
