#include "report/page.h"

void page_put(struct page *page, struct strike strike, struct bytes text)
{
    uint8_t *room = buffer_reserve(&page->text, text.size);
    if (!room)
        return;
    memcpy(room, text.data, text.size);
    strike.size = (uint32_t)text.size;
    page_add(page, strike);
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

void page_copy(struct page *to, const struct page *from)
{
    struct page kept = *to;
    *to = *from;
    to->text = kept.text;
    to->strikes = kept.strikes;
    to->faces = kept.faces;
    to->text.size = to->strikes.size = to->faces.size = 0;
    buffer_append(&to->text, from->text.data, from->text.size);
    buffer_append(&to->strikes, from->strikes.data, from->strikes.size);
    buffer_append(&to->faces, from->faces.data, from->faces.size);
}

void page_clear(struct page *page)
{
    page->last_line = 0;
    page->text.size = 0;
    page->strikes.size = 0;
    page->faces.size = 0;
    page->bookmark[0] = '\0';
    page->side = SIDE_ANY;
}

void page_free(struct page *page)
{
    buffer_free(&page->text);
    buffer_free(&page->strikes);
    buffer_free(&page->faces);
}
