/* Output formats. Each writes pages as they arrive, and the same pages always give the same bytes.
 */
#pragma once

#include <stdio.h>

#include "render/style.h"

struct format {
    const char *name;
    const char *extension;
    const char *media_type;
    bool (*can_show)(uint32_t character); /* NULL if it can show any */
    bool needs_cut_sheets;                /* fanfold must be scaled to some medium */

    /* These return NULL or false only when memory runs out; write errors stay on the stream. */
    void *(*open)(FILE *out, const struct report *report, const struct style *style);
    bool (*page)(void *state, const struct page *page);
    bool (*finish)(void *state,
                   const struct report *report); /* NULL if nothing follows the last page */
    void (*release)(void *state);
};

extern const struct format format_pdf, format_text, format_postscript, format_pcl;

/* By name or by extension. NULL, with the choices in the error, if there is none. */
const struct format *format_find(const char *name, struct error *error);

/* Whether the format can honour the style. */
bool format_suits(const struct format *format, const struct style *style, struct error *error);
