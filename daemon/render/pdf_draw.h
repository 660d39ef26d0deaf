/* What is drawn on a PDF page, as content streams. They use the fonts /C0 to /C3 (Courier, by its
 * style) and /S (Symbol), or else /E (embedded), and the form /Tractor. */
#pragma once

#include "render/pdf_font.h"
#include "report/page.h"

/* In points. */
#define PDF_FANFOLD_WIDTH 1071
#define PDF_FANFOLD_HEIGHT 792

/* `font` is NULL for Courier. */
void pdf_draw_page(struct buffer *out, const struct page *page, enum paper paper,
                   struct pdf_font *font);

/* The holes and perforations of fanfold paper. */
void pdf_draw_tractor(struct buffer *out);
