/* The font table, which stands in for Xerox's fonts. Each line is a name, characters to the inch,
 * lines to the inch, points, and then "bold" or "italic" if they apply. '#' starts a comment, and
 * of two lines for one name the later counts. */
#pragma once

#include "jsl/tables.h"

/* The error names the first faulty line. */
bool fonts_check(struct bytes table, struct error *error);

/* False if the table has no such font. */
bool fonts_find(struct bytes table, const char *name, struct face *face);
