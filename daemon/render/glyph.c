#include "render/glyph.h"

#include "base/bytes.h"

static const struct {
    uint16_t character;
    struct glyph glyph;
} beyond_latin1[] = {
    /* WinAnsi's own, from 0x80. */
    {0x20AC, {0x80, 0}},
    {0x201A, {0x82, 0}},
    {0x0192, {0x83, 0}},
    {0x201E, {0x84, 0}},
    {0x2026, {0x85, 0}},
    {0x2020, {0x86, 0}},
    {0x2021, {0x87, 0}},
    {0x02C6, {0x88, 0}},
    {0x2030, {0x89, 0}},
    {0x0160, {0x8A, 0}},
    {0x2039, {0x8B, 0}},
    {0x0152, {0x8C, 0}},
    {0x017D, {0x8E, 0}},
    {0x2018, {0x91, 0}},
    {0x2019, {0x92, 0}},
    {0x201C, {0x93, 0}},
    {0x201D, {0x94, 0}},
    {0x2022, {0x95, 0}},
    {0x2013, {0x96, 0}},
    {0x2014, {0x97, 0}},
    {0x02DC, {0x98, 0}},
    {0x2122, {0x99, 0}},
    {0x0161, {0x9A, 0}},
    {0x203A, {0x9B, 0}},
    {0x0153, {0x9C, 0}},
    {0x017E, {0x9E, 0}},
    {0x0178, {0x9F, 0}},
    /* The same shapes under other names: overline, minus, D with stroke. */
    {0x203E, {0xAF, 0}},
    {0x2212, {'-', 0}},
    {0x0110, {0xD0, 0}},
    /* Arrows. */
    {0x2190, {172, 987}},
    {0x2191, {173, 603}},
    {0x2192, {174, 987}},
    {0x2193, {175, 603}},
    {0x2194, {171, 1042}},
    /* Relations and operators. */
    {0x2264, {163, 549}},
    {0x2265, {179, 549}},
    {0x2260, {185, 549}},
    {0x2261, {186, 549}},
    {0x2248, {187, 549}},
    {0x2227, {217, 603}},
    {0x2228, {218, 603}},
    {0x2229, {199, 768}},
    {0x222A, {200, 768}},
    {0x2282, {204, 713}},
    {0x2283, {201, 713}},
    {0x221A, {214, 549}},
    {0x221E, {165, 713}},
    {0x25CA, {224, 494}},
    {0x2206, {68, 612}},
};

struct glyph glyph_find(uint32_t character)
{
    if (character <= 0xFF)
        return (struct glyph){(uint8_t)character, 0};
    for (size_t i = 0; i < COUNT_OF(beyond_latin1); i++) {
        if (beyond_latin1[i].character == character)
            return beyond_latin1[i].glyph;
    }
    return (struct glyph){0};
}

bool glyph_exists(uint32_t character)
{
    return glyph_find(character).code != 0;
}
