/* A TrueType font, to be embedded in PDF. Once open it may be used from any thread. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct typeface;

struct typeface *typeface_open(const char *path, struct error *error);
void typeface_close(struct typeface *typeface);

/* 0 if the font does not have the character. */
uint16_t typeface_glyph(const struct typeface *typeface, uint32_t character);

/* In thousandths of the font size. */
struct typeface_metrics {
    int advance; /* of a digit, which every glyph is given */
    int ascent;
    int descent;
};

struct typeface_metrics typeface_metrics(const struct typeface *typeface);

/* Appends a font that has only the glyphs for which `used`, of 65536 entries, is not zero. They
 * keep their numbers. */
bool typeface_subset(const struct typeface *typeface, const uint32_t *used, struct buffer *out);
