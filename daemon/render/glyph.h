/* Characters in the fonts that every PDF reader has: Courier with WinAnsi encoding, and Symbol
 * for the arrows and relations that ALGOL and APL listings need. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Thousandths of the font size. */
#define GLYPH_COURIER_WIDTH 600

struct glyph {
    uint8_t code;          /* 0 if neither font has the character */
    uint16_t symbol_width; /* 0 if it is in Courier */
};

struct glyph glyph_find(uint32_t character);
bool glyph_exists(uint32_t character);
