/* What is drawn on a PDF page, as content streams. The paper is fanfold, 14 7/8 by 11 inches. */
#pragma once

#include "report/page.h"

#define PDF_PAGE_WIDTH 1071
#define PDF_PAGE_HEIGHT 792

/* The page's text, in the fonts /C (Courier) and /S (Symbol). */
void pdf_draw_text(struct buffer *out, const struct page *page);

/* Green bars three lines deep, and the tractor holes, for a form of `lines`. */
void pdf_draw_greenbar(struct buffer *out, unsigned lines);
