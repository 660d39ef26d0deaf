#include "report/impose.h"

/* A laser printer cannot print nearer than this to the edge. */
enum { EDGE = INCH / 12, LEAST_ROOM = INCH / 4 };

static struct sheet measure(const struct description *description, size_t slot)
{
    const struct pde *pde = &description->output.pde;
    const int *size = description->output.paper_size;
    int length = size[0] && !pde->fanfold ? size[0] : pde->length;
    int breadth = size[0] && !pde->fanfold ? size[1] : pde->breadth;
    struct origin origin = pde->begins[slot];
    int margin = description->line.margin > 0
                     ? (description->line.margin - 1) * pde->fonts[0].face.pitch
                     : description->line.margin_distance;
    struct sheet sheet = {
        .width = pde->portrait ? breadth : length,
        .height = pde->portrait ? length : breadth,
        .top = origin.down,
        .left = origin.across + margin,
        .duplex = description->output.duplex,
    };
    /* Fanfold has its tractor holes on both sides. */
    sheet.room_down = sheet.height - sheet.top - (pde->fanfold ? origin.down : 0);
    sheet.room_across = sheet.width - sheet.left - (pde->fanfold ? origin.across : EDGE);
    return sheet;
}

unsigned impose_lines(const struct description *description)
{
    const struct pde *pde = &description->output.pde;
    int lines =
        pde->lines ? pde->lines : measure(description, 0).room_down / pde->fonts[0].face.spacing;
    lines = lines > description->line.vfu.bof ? lines : description->line.vfu.bof;
    return (unsigned)(lines < VFU_LINES_MAX ? lines : VFU_LINES_MAX);
}

/* Starts a side, and returns how many blank ones must come before it. */
static unsigned start_side(struct imposition *imposition, const struct report *report,
                           const struct description *description, enum side side)
{
    int cover = description->output.cover;
    bool two_sided = report->duplex || description->output.duplex;
    bool after_cover =
        imposition->sides == 1 && (cover & (COVER_FRONT | COVER_SEPARATE)) == COVER_FRONT;
    if (!description->output.duplex || after_cover)
        side = SIDE_NUFRONT;

    unsigned blank = imposition->sides == 0 && cover & COVER_SEPARATE ? 1U + two_sided : 0;
    if (side == SIDE_NUFRONT || side == SIDE_NUBACK)
        blank += imposition->turns;
    if (side == SIDE_NUBACK || (side == SIDE_BACK && !imposition->turns))
        blank++;
    imposition->back = two_sided && (imposition->turns + blank) % 2;
    imposition->turns = two_sided && !imposition->back;
    imposition->sides++;
    imposition->slot = 0;
    return blank;
}

/* On fanfold a long form is printed closer, so that its lines keep to the bars. */
static void set_faces(const struct description *description, struct page *page)
{
    const struct pde *pde = &description->output.pde;
    page->faces.size = 0;
    for (size_t i = 0; i < pde->font_count; i++) {
        struct face face = pde->fonts[i].face;
        if (pde->fanfold && pde->lines > 0 && page->lines > (unsigned)pde->lines) {
            int32_t lines = (int32_t)page->lines;
            face = (struct face){face.pitch * pde->lines / lines, face.spacing * pde->lines / lines,
                                 face.size * pde->lines / lines, face.style};
        }
        buffer_append(&page->faces, &face, sizeof face);
    }
}

void impose_page(struct imposition *imposition, const struct report *report,
                 const struct description *description, struct page *page)
{
    const struct pde *pde = &description->output.pde;
    struct sheet sheet = measure(description, 0);
    bool shares = imposition->slot > 0 && imposition->slot < pde->begin_count &&
                  page->side == SIDE_ANY && sheet.width == imposition->width &&
                  sheet.height == imposition->height;
    unsigned blank = shares ? 0 : start_side(imposition, report, description, page->side);
    sheet = measure(description, imposition->slot++);
    sheet.shares_side = shares;
    sheet.blank_sides = blank;

    /* The binding is along the long edge. */
    int shift = description->output.shift[imposition->back];
    *(pde->portrait ? &sheet.left : &sheet.top) += shift;
    *(pde->portrait ? &sheet.room_across : &sheet.room_down) -= shift;
    /* Whatever the job says, nothing is printed off the paper. */
    int32_t *places[][2] = {{&sheet.top, &sheet.room_down}, {&sheet.left, &sheet.room_across}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        int32_t move = *places[i][0] < 0            ? -*places[i][0]
                       : *places[i][1] < LEAST_ROOM ? *places[i][1] - LEAST_ROOM
                                                    : 0;
        *places[i][0] += move;
        *places[i][1] -= move;
    }
    imposition->width = sheet.width;
    imposition->height = sheet.height;
    page->sheet = sheet;
    set_faces(description, page);
}

unsigned impose_closing(const struct imposition *imposition, const struct report *report,
                        const struct description *description)
{
    if (!(description->output.cover & COVER_BACK))
        return 0;
    return report->duplex ? 2U + imposition->turns : 1;
}
