/* Separator pages, with a report's name in block letters. */
#pragma once

#include "report/report.h"

/* Adds the strikes to a blank page of 66 lines by 132 columns. `caption` goes under the letters. */
void separator_draw(struct page *page, const struct report *report, const char *caption);
