#include "report/carriage.h"

void carriage_start(struct carriage *carriage, const struct vfu *vfu, const struct pcc_table *pcc)
{
    carriage->vfu = vfu;
    carriage->channels = 0;
    for (unsigned line = vfu->tof; line <= vfu->bof; line++)
        carriage->channels |= vfu->stops[line];
    carriage->merges_skips = pcc->merges_skips;
    carriage->page.lines = vfu->bof;
    carriage->line = pcc->starts_at_bof ? vfu->bof : vfu->tof;
    carriage->skipped = true;
    carriage->overflowed = false;
}

static void turn_page(struct carriage *carriage)
{
    stacker_page(carriage->stacker, &carriage->page);
    carriage->line = carriage->vfu->tof;
}

static void advance(struct carriage *carriage)
{
    if (carriage->line >= carriage->vfu->bof)
        turn_page(carriage);
    else
        carriage->line++;
}

void carriage_space(struct carriage *carriage, unsigned lines)
{
    for (; lines > 0; lines--) {
        carriage->overflowed = carriage->line >= carriage->vfu->bof;
        advance(carriage);
    }
}

static bool at_stop(const struct carriage *carriage, unsigned channel)
{
    return carriage->vfu->stops[carriage->line] >> channel & 1;
}

void carriage_skip(struct carriage *carriage, unsigned channel)
{
    bool stays = carriage->merges_skips && (carriage->skipped || carriage->overflowed);
    if (!stays)
        advance(carriage);
    while (!at_stop(carriage, channel))
        advance(carriage);
    carriage->skipped = true;
    carriage->overflowed = false;
}

void carriage_eject(struct carriage *carriage)
{
    if (!carriage->overflowed)
        turn_page(carriage);
    carriage->overflowed = false;
}

void carriage_strike(struct carriage *carriage, size_t size, size_t columns)
{
    page_add(&carriage->page, carriage->line, size, columns);
    carriage->skipped = false;
    carriage->overflowed = false;
}

void carriage_finish(struct carriage *carriage)
{
    turn_page(carriage);
    stacker_end_report(carriage->stacker);
}
