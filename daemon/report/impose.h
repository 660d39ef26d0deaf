/* Imposition: which side of which sheet each page of a report goes on, and where on it. */
#pragma once

#include "report/report.h"

/* Zeroed at the start of each report. */
struct imposition {
    size_t sides;
    size_t slot; /* the pages on the current side */
    bool back;   /* the current side is the back of its sheet */
    bool turns;  /* the next side would be its back */
    int32_t width, height;
};

/* Sets the page's sheet and faces. */
void impose_page(struct imposition *imposition, const struct report *report,
                 const struct description *description, struct page *page);

/* The blank sides that end the report. */
unsigned impose_closing(const struct imposition *imposition, const struct report *report,
                        const struct description *description);

/* How many lines the paper has room for: the form's, or more. */
unsigned impose_lines(const struct description *description);
