/* Output formats. A document is one copy of one report, written as its pages arrive. The same
 * pages always give the same bytes. */
#pragma once

#include <stdio.h>

#include "report/report.h"

struct format {
    const char *name;
    const char *extension;
    const char *media_type;
    bool (*can_show)(uint32_t character); /* NULL if it can show any */

    /* These return NULL or false only when memory runs out; write errors stay on the stream. */
    void *(*open)(FILE *out, const struct report *report);
    bool (*page)(void *state, const struct page *page);
    bool (*finish)(void *state,
                   const struct report *report); /* NULL if nothing follows the last page */
    void (*release)(void *state);
};

extern const struct format format_pdf, format_text;

/* By name or by extension. NULL, with the choices in the error, if there is none. */
const struct format *format_find(const char *name, struct error *error);

struct document {
    const struct format *format;
    FILE *out;
    void *state;
};

bool document_open(struct document *document, const struct format *format, FILE *out,
                   const struct report *report, struct error *error);
bool document_page(struct document *document, const struct page *page, struct error *error);

/* Completes the document and flushes the stream, which stays the caller's. */
bool document_finish(struct document *document, const struct report *report, struct error *error);

/* Needed whether or not the document was finished; harmless on a zeroed one. */
void document_release(struct document *document);
