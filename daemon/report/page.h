/* A page as the printer struck it: lines of UTF-8 text, one character to a column. */
#pragma once

#include "base/buffer.h"

/* One pass of the print line. A line that was overprinted has several. */
struct strike {
    uint32_t start; /* in the page's text */
    uint32_t size;
    uint32_t columns; /* equal to `size` if the text is ASCII */
    uint32_t line;
};

/* A zeroed page is blank. */
struct page {
    unsigned lines;     /* on the form */
    unsigned last_line; /* the last one printed on, even with blanks; 0 if none */
    struct buffer text;
    struct buffer strikes; /* in order of line, then of time; none is blank or ends in a blank */
    char bookmark[160];    /* set if a reader may want to jump here */
};

static inline size_t page_strike_count(const struct page *page)
{
    return BUFFER_COUNT(&page->strikes, struct strike);
}

static inline const struct strike *page_strike(const struct page *page, size_t index)
{
    return BUFFER_ITEMS(&page->strikes, const struct strike) + index;
}

static inline struct bytes page_text(const struct page *page, const struct strike *strike)
{
    return bytes_slice(buffer_bytes(&page->text), strike->start, strike->size);
}

/* Makes a strike of the `size` bytes that have been written into room reserved in `text`. */
void page_add(struct page *page, unsigned line, size_t size, size_t columns);

/* The columns of the widest strike that has no more than `limit`. */
size_t page_width(const struct page *page, size_t limit);
void page_clear(struct page *page);
void page_free(struct page *page);
