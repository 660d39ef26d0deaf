/* A document: one report, in one format and style, with as many copies as are to be in it. */
#pragma once

#include "render/format.h"

struct document_plan {
    const struct format *format;
    const struct style *style; /* NULL for none */
    const char *caption;       /* for a separator page */
    unsigned copies;           /* 0 is one */
    uint64_t first_page;       /* 0 for the first */
    uint64_t last_page;        /* 0 for the last */
    struct findings *findings; /* or NULL */
};

/* Zero one and set `plan` and `out`, which stays the caller's. */
struct document {
    struct document_plan plan;
    FILE *out;

    void *state; /* the format's; NULL while nothing has been written */
    struct style style;
    struct report report;
    unsigned passes;        /* over the report, so far */
    bool starts_sheet;      /* the next page must */
    bool back_is_next;      /* of a duplex sheet */
    unsigned closing_sides; /* of the last pass */
    struct sheet first_sheet;
    struct page page;
    struct buffer sheet; /* struct page: the sheet in hand, of copies that are not collated */
};

/* Takes the report as many times as document_wants_more says. */
struct sink document_sink(struct document *document);
bool document_wants_more(const struct document *document);

/* Completes the document and flushes the stream. */
bool document_finish(struct document *document, struct error *error);

/* Needed whether or not it was finished; harmless on a zeroed one. */
void document_release(struct document *document);
