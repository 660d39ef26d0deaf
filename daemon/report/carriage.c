#include "report/carriage.h"

void carriage_load(struct carriage *carriage, const struct vfu *vfu, unsigned paper_lines,
                   const struct pcc_table *pcc)
{
    carriage->vfu = vfu;
    carriage->paper_lines = paper_lines;
    carriage->channels = 0;
    for (int line = vfu->tof; line <= vfu->bof; line++)
        carriage->channels |= vfu->stops[line];
    carriage->merges_skips = pcc->merges_skips;
    carriage->page.lines = (unsigned)vfu->bof;
}

void carriage_start(struct carriage *carriage, const struct pcc_table *pcc)
{
    carriage->line = (unsigned)(pcc->starts_at_bof ? carriage->vfu->bof : carriage->vfu->tof);
    carriage->prints = 0;
    carriage->skipped = true;
    carriage->overflowed = false;
}

void carriage_turn(struct carriage *carriage)
{
    if (carriage->turned)
        carriage->turned(carriage->context);
    carriage->line = (unsigned)carriage->vfu->tof;
    carriage->prints = 0;
}

/* True if that turned the page. */
static bool advance(struct carriage *carriage, unsigned last_line)
{
    bool turns = carriage->line >= last_line;
    carriage->line++;
    carriage->prints = 0;
    if (turns)
        carriage_turn(carriage);
    return turns;
}

static void space(struct carriage *carriage, unsigned lines, enum overflow overflow)
{
    unsigned last = overflow == OVERFLOW_IGN ? carriage->paper_lines : (unsigned)carriage->vfu->bof;
    for (; lines > 0; lines--) {
        carriage->overflowed = advance(carriage, last);
        if (carriage->overflowed && overflow == OVERFLOW_TOF)
            break;
    }
}

static bool at_stop(const struct carriage *carriage, unsigned channel)
{
    return carriage->vfu->stops[carriage->line] >> channel & 1;
}

static void skip(struct carriage *carriage, unsigned channel)
{
    bool stays = carriage->merges_skips && (carriage->skipped || carriage->overflowed);
    if (!stays)
        advance(carriage, (unsigned)carriage->vfu->bof);
    while (!at_stop(carriage, channel))
        advance(carriage, (unsigned)carriage->vfu->bof);
    carriage->skipped = true;
    carriage->overflowed = false;
}

/* Line 0 is the next top of form. */
static void go_to(struct carriage *carriage, unsigned line)
{
    if (line <= carriage->line)
        carriage_turn(carriage);
    while (carriage->line < line && !advance(carriage, (unsigned)carriage->vfu->bof))
        continue;
    carriage->skipped = true;
    carriage->overflowed = false;
}

void carriage_move(struct carriage *carriage, struct motion motion, enum overflow overflow)
{
    if (motion.kind == MOTION_SPACE)
        space(carriage, motion.count, overflow);
    else if (motion.kind == MOTION_SKIP && carriage_has_channel(carriage, motion.count))
        skip(carriage, motion.count);
    else if (motion.kind == MOTION_TOP || motion.kind == MOTION_LINE)
        go_to(carriage, motion.kind == MOTION_TOP ? 0 : motion.count);
}

unsigned carriage_preview(const struct carriage *carriage, struct motion motion,
                          enum overflow overflow)
{
    struct carriage trial = *carriage;
    trial.turned = NULL;
    carriage_move(&trial, motion, overflow);
    return trial.line;
}

void carriage_eject(struct carriage *carriage)
{
    if (!carriage->overflowed)
        carriage_turn(carriage);
    carriage->overflowed = false;
}

void carriage_strike(struct carriage *carriage, size_t size, size_t columns)
{
    page_add(&carriage->page, (struct strike){.size = (uint32_t)size,
                                              .columns = (uint32_t)columns,
                                              .line = carriage->line,
                                              .face = carriage->face});
    carriage->skipped = false;
    carriage->overflowed = false;
}
