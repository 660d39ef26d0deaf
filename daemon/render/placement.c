#include "render/placement.h"

#include <math.h>

/* A longer line is shrunk by itself, so that it leaves the rest of its page legible. */
enum { WIDEST_PAGE = 255 };

/* Lines that are passed over take the first face's spacing, and a printed one its own. */
static void go_down(struct placement *placement, const struct strike *strike)
{
    const struct page *page = placement->page;
    if (strike->line > placement->line)
        placement->foot +=
            (double)(strike->line - placement->line - 1) * page_face(page, 0)->spacing +
            page_face(page, strike->face)->spacing;
    placement->line = strike->line;
}

static double right_end(const struct page *page, const struct strike *strike)
{
    return strike->left + (double)strike->columns * page_face(page, strike->face)->pitch;
}

static double scale_for(double needed, double room, double largest)
{
    return needed * largest > room ? room / needed : largest;
}

struct placement placement_start(const struct page *page)
{
    struct placement trial = {.page = page};
    double width = 0;
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        go_down(&trial, strike);
        if (strike->columns <= WIDEST_PAGE && right_end(page, strike) > width)
            width = right_end(page, strike);
    }
    double line_scale = scale_for(trial.foot, page->sheet.room_down, 1);
    return (struct placement){page, scale_for(width, page->sheet.room_across, line_scale),
                              line_scale, 0, 0};
}

struct placed placement_next(struct placement *placement, const struct strike *strike)
{
    const struct page *page = placement->page;
    const struct face *face = page_face(page, strike->face);
    double scale =
        scale_for(right_end(page, strike), page->sheet.room_across, placement->glyph_scale);
    go_down(placement, strike);
    /* The baseline is a quarter of a line above its foot. */
    double down = (placement->foot - page_face(page, 0)->spacing / 4.0) * placement->line_scale;
    return (struct placed){
        .left = (page->sheet.left + strike->left * scale) / 100,
        .baseline = (page->sheet.top + down) / 100,
        .pitch = face->pitch * scale / 100,
        .size = face->size * scale / 100,
        .style = face->style,
    };
}

double placement_spacing(const struct placement *placement)
{
    return page_face(placement->page, 0)->spacing * placement->line_scale / 100;
}

bool placement_same_font(const struct placed *a, const struct placed *b)
{
    return a->style == b->style && fabs(a->size - b->size) + fabs(a->pitch - b->pitch) < 1e-6;
}

bool placement_bar(const struct placement *placement, int index, struct bar *bar)
{
    enum { LINES = 3, OVERHANG = 6 };
    const struct sheet *sheet = &placement->page->sheet;
    double depth = LINES * placement_spacing(placement);
    double room = sheet->room_down / 100.0;
    double head = 2 * index * depth;
    double foot = head + depth < room ? head + depth : room;
    if (head > room - depth / (2 * LINES) || index > VFU_LINES_MAX)
        return false;
    *bar = (struct bar){sheet->left / 100.0 - OVERHANG, (sheet->height - sheet->top) / 100.0 - foot,
                        sheet->room_across / 100.0 + 2 * OVERHANG, foot - head};
    return true;
}
