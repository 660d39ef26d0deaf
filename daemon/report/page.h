/* A page as the printer struck it: lines of UTF-8 text, one character to a column. */
#pragma once

#include "jsl/description.h"

/* One pass of the print line. A line that was overprinted has several. */
struct strike {
    uint32_t start; /* in the page's text */
    uint32_t size;
    uint32_t columns; /* equal to `size` if the text is ASCII */
    uint32_t line;
    uint32_t face; /* an index into the page's */
    int32_t left;  /* how far its first column is from the page's */
};

/* Where a page goes on paper. */
struct sheet {
    int32_t width, height;
    int32_t top, left;              /* of its first line and column */
    int32_t room_down, room_across; /* it is scaled down if it needs more */
    uint32_t blank_sides;           /* that come before it */
    bool shares_side;               /* with the page before */
    bool duplex;
};

/* A zeroed page is blank. */
struct page {
    unsigned lines;     /* on the form */
    unsigned last_line; /* the last one printed on, even with blanks; 0 if none */
    struct buffer text;
    struct buffer strikes; /* in order of line, then of time; none is blank or ends in a blank */
    char bookmark[160];    /* set if a reader may want to jump here */
    enum side side;        /* on which the job wants it */

    /* Set when it is stacked. */
    struct sheet sheet;
    struct buffer faces; /* struct face; at least one */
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

static inline const struct face *page_face(const struct page *page, size_t index)
{
    return BUFFER_ITEMS(&page->faces, const struct face) +
           (index < BUFFER_COUNT(&page->faces, struct face) ? index : 0);
}

/* Adds a strike whose `size` bytes have been written into room reserved in `text`. */
static inline void page_add(struct page *page, struct strike strike)
{
    strike.start = (uint32_t)page->text.size;
    page->last_line = strike.line > page->last_line ? strike.line : page->last_line;
    struct strike *room =
        strike.size ? (void *)buffer_reserve(&page->strikes, sizeof strike) : NULL;
    if (!room)
        return;
    *room = strike;
    page->strikes.size += sizeof strike;
    page->text.size += strike.size;
}

/* The same, copying the text. */
void page_put(struct page *page, struct strike strike, struct bytes text);

static inline bool page_failed(const struct page *page)
{
    return page->text.failed || page->strikes.failed || page->faces.failed;
}

/* The columns of the widest strike that has no more than `limit`. */
size_t page_width(const struct page *page, size_t limit);
void page_copy(struct page *to, const struct page *from);
void page_clear(struct page *page);
void page_free(struct page *page);
