#include "jsl/description.h"

#include "base/text.h"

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

void vfu_assign(struct vfu *vfu, int channel, int line)
{
    unsigned bit = 1U << channel;
    for (size_t i = 0; i < COUNT_OF(vfu->stops) && !(vfu->assigned & bit); i++)
        vfu->stops[i] &= (uint16_t)~bit;
    vfu->assigned |= bit;
    vfu->stops[line] |= (uint16_t)bit;
}

void description_init_xerox(struct description *description)
{
    *description = (struct description){
        .volume = {"IBMOS", .minlab = 80, .maxlab = 81, .bmult = 1, .rmult = 1, .oschn = 9},
        .block.lmult = 1,
        .record = {.lmult = 1, .blocked = true},
        .line = {.vfu = {.tof = 1, .bof = 66}, .margin = 1},
        .rsuspend.begins_next = true,
        .rresume.begins_next = true,
        .rpage.side = SIDE_NUFRONT,
        .iden.skip = 1,
        .output = {.copies = 1, .collate = true},
        .acct.user = true,
    };
    pde_standard(&description->output.pde, "FMT1");
}

void description_init(struct description *description)
{
    static const uint8_t channel_lines[] = {1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61};
    description_init_xerox(description);
    description->volume.host[0] = '\0';
    description->acct.user = false;
    set_fanfold(&description->output.pde);
    for (size_t i = 0; i < COUNT_OF(channel_lines); i++)
        vfu_assign(&description->line.vfu, (int)i + 1, channel_lines[i]);
}

void description_obey_asked(struct description *description)
{
    const struct asked *asked = &description->asked;
    struct vfu *vfu = &description->line.vfu;
    if (asked->copies)
        description->output.copies = asked->copies;
    if (asked->form.bof)
        vfu->bof = asked->form.bof;
    if (vfu->tof >= vfu->bof)
        vfu->tof = 1;
    for (size_t i = 0; i < COUNT_OF(vfu->stops) && asked->form.assigned; i++)
        vfu->stops[i] = (uint16_t)((vfu->stops[i] & ~asked->form.assigned) | asked->form.stops[i]);
}

static bool is_same_test(const struct test *one, const struct test *other)
{
    return one->first == other->first && one->second == other->second && one->both == other->both;
}

bool description_selects_same_blocks(const struct description *one, const struct description *other)
{
    return is_same_test(&one->bselect, &other->bselect) &&
           is_same_test(&one->bdelete, &other->bdelete);
}
