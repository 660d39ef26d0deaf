#include "jsl/description.h"

#include "base/text.h"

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
    pde_standard(&description->output.pde, "FANFOLD");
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
