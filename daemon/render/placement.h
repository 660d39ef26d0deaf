/* Where each strike of a page goes on its side of paper, in points from the top left corner. A page
 * that needs more room than it has is scaled down. */
#pragma once

#include "report/page.h"

struct placement {
    const struct page *page;
    double glyph_scale;
    double line_scale;
    unsigned line; /* of the last strike placed */
    double foot;   /* of that line, before scaling */
};

struct placed {
    double left, baseline;
    double pitch, size;
    int style;
};

struct placement placement_start(const struct page *page);

/* The strikes must come in order. */
struct placed placement_next(struct placement *placement, const struct strike *strike);

/* The distance from one line of the page's first face to the next. */
double placement_spacing(const struct placement *placement);

bool placement_same_font(const struct placed *a, const struct placed *b);

/* A green bar, three lines deep; unlike the above, from the bottom left corner. */
struct bar {
    double left, bottom, width, height;
};

/* The bars from 0, downwards. False after the last. */
bool placement_bar(const struct placement *placement, int index, struct bar *bar);
