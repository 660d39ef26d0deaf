/* How one printer makes its documents: the printer that it emulates, its paper and its font. The
 * configuration and `spoolctl render` set a style through the same keys. */
#pragma once

#include "render/typeface.h"
#include "report/report.h"

/* A size of paper, in hundredths of a point, with its names in PCL and IPP. */
struct medium {
    const char *name;
    int32_t length, breadth;
    int pcl;
    const char *ipp;
};

struct model {
    const char *name;
    bool fanfold; /* a line printer; otherwise it takes cut sheets */
    bool green_bar;
    const char *characters; /* all that it can print; NULL for any */
};

/* Zeroed, it leaves pages as the job made them. */
struct style {
    const struct model *model;
    int lines_per_inch; /* of a line printer; 0 for six */
    const struct medium *medium;
    bool separator;
    struct typeface *typeface;
};

struct style_key {
    const char *name;
    const char *argument;
    const char *help;
    bool (*set)(struct style *style, const char *value, struct error *error);
};

/* Ends with a NULL name. */
extern const struct style_key style_keys[];

void style_free(struct style *style);

/* The medium of that size, turned either way, or NULL. */
const struct medium *style_medium_of(int32_t width, int32_t height);

/* Letter, which stands in for fanfold on a printer of cut sheets. */
extern const struct medium *const style_usual_medium;
