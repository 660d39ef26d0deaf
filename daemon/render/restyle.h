/* Changing a page to suit a printer's style. */
#pragma once

#include "render/style.h"

/* Lays the page out again for the style's model and medium. */
void restyle_layout(struct page *page, const struct style *style);

/* Copies `from` to `to`, with a blank for each character that the model cannot print. Each such
 * character, and each that the style's font lacks, is a finding. */
void restyle_text(const struct page *from, struct page *to, const struct style *style,
                  const struct report *report, struct findings *findings);
