/* What is drawn on a PDF page, as content streams. They use the fonts /C0 to /C3 (Courier, by its
 * style) and /S (Symbol), and the form /Tractor. */
#pragma once

#include "report/page.h"

/* In points. */
#define PDF_FANFOLD_WIDTH 1071
#define PDF_FANFOLD_HEIGHT 792

void pdf_draw_page(struct buffer *out, const struct page *page, enum paper paper);

/* The holes and perforations of fanfold paper. */
void pdf_draw_tractor(struct buffer *out);
