#include "base/text.h"
#include "jsl/description.h"

/* Xerox's standard formats. Pitches are in tenths to the inch, and lengths in hundredths of one. */
static const struct {
    const char *name;
    const char *font;
    int lines, lpi, cpi, points, portrait, length, down, across;
} formats[] = {
    {"FMT1", "L0112B", 66, 81, 136, 9, 0, 1100, 18, 66},
    {"FMT2", "L0212A", 66, 81, 150, 9, 0, 1100, 18, 50},
    {"FMT3", "L0312A", 88, 107, 136, 7, 0, 1100, 14, 66},
    {"FMT4", "L0412A", 88, 107, 150, 7, 0, 1100, 14, 50},
    {"FMT5", "L0512A", 49, 60, 100, 12, 0, 1100, 17, 50},
    {"FMT6", "P0612A", 80, 81, 136, 9, 1, 1100, 57, 58},
    {"FMT7", "P07TYA", 60, 60, 120, 12, 1, 1100, 50, 50},
    {"FMT8", "P0812A", 60, 60, 100, 12, 1, 1100, 50, 50},
    {"FMT9", "L0912A", 80, 100, 200, 7, 0, 1100, 25, 25},
    {"FMT10", "P1012A", 132, 125, 176, 6, 1, 1100, 22, 51},
    {"FMT11", "P1112A", 132, 125, 200, 6, 1, 1100, 22, 50},
    {"FMT12", "L0112B", 66, 81, 136, 9, 0, 1400, 18, 66},
    {"FMT13", "P0612A", 104, 81, 136, 9, 1, 1400, 57, 58},
};

static void set_fanfold(struct pde *pde)
{
    enum { LENGTH = FANFOLD_WIDTH, PITCH = INCH / 10, LINES = 66 };
    *pde = (struct pde){
        .fanfold = true,
        .length = LENGTH,
        .breadth = 11 * INCH,
        .lines = LINES,
        .begins = {{INCH / 4, (LENGTH - 132 * PITCH) / 2}},
        .begin_count = 1,
        .fonts = {{"FANFOLD", true, {PITCH, INCH * 21 / 2 / LINES, 1200, 0}}},
        .font_count = 1,
    };
}

bool pde_standard(struct pde *pde, const char *name)
{
    if (strcmp(name, "FANFOLD") == 0) {
        set_fanfold(pde);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcmp(name, formats[i].name) != 0)
            continue;
        struct face face = {(20 * INCH / formats[i].cpi + 1) / 2,
                            (20 * INCH / formats[i].lpi + 1) / 2, formats[i].points * 100, 0};
        *pde = (struct pde){
            .portrait = formats[i].portrait,
            .length = formats[i].length * INCH / 100,
            .breadth = INCH * 17 / 2,
            .lines = formats[i].lines,
            .begins = {{formats[i].down * INCH / 100, formats[i].across * INCH / 100}},
            .begin_count = 1,
            .fonts = {{.known = true, .face = face}},
            .font_count = 1,
        };
        text_copy(pde->fonts[0].name, sizeof pde->fonts[0].name, formats[i].font);
        return true;
    }
    return false;
}
