/* An embedded TrueType font, of which a PDF gets only the glyphs that it uses. */
#pragma once

#include "render/pdf_file.h"
#include "render/typeface.h"

struct pdf_font {
    const struct typeface *typeface;
    struct typeface_metrics metrics;
    uint32_t used[UINT16_MAX + 1]; /* for each glyph, the character that it stood for */
};

/* Appends the text as a hexadecimal string of glyphs. */
void pdf_font_put(struct pdf_font *font, struct buffer *out, struct bytes text);

/* Writes the font as four objects from `number`, the first of which is its dictionary. */
void pdf_font_write(const struct pdf_font *font, struct pdf_file *file, size_t number);
