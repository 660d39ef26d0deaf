#include "report/dress.h"

#include <inttypes.h>

#include "base/text.h"

/* Each run repeats the blanks before it, so a line's text grows as the square of its faces. */
#define RUNS_TEXT_MAX ((size_t)4 * 1024 * 1024)

struct cell {
    uint32_t character;
    uint32_t face;
};

static size_t cell_count(const struct dresser *dresser)
{
    return BUFFER_COUNT(&dresser->cells, struct cell);
}

/* Lengthens the line as need be, in the face that it ends in. NULL if memory runs out. */
static struct cell *cell_at(struct dresser *dresser, size_t column)
{
    while (cell_count(dresser) <= column) {
        const struct cell *cells = BUFFER_ITEMS(&dresser->cells, const struct cell);
        size_t count = cell_count(dresser);
        struct cell blank = {' ', cells && count ? cells[count - 1].face : 0};
        if (!buffer_append(&dresser->cells, &blank, sizeof blank))
            return NULL;
    }
    return BUFFER_ITEMS(&dresser->cells, struct cell) + column;
}

/* Fills the line's blanks. */
static void lay_in(struct dresser *dresser, struct bytes text, uint32_t face)
{
    for (size_t at = 0, column = 0; at < text.size; column++) {
        struct cell wanted = {utf8_next(text, &at), face};
        bool fresh = column >= cell_count(dresser);
        struct cell *cell = cell_at(dresser, column);
        if (cell && cell->character == ' ' && (fresh || wanted.character != ' '))
            *cell = wanted;
    }
}

static bool covers(const struct cme_step *step, unsigned line, unsigned last_printed)
{
    return line >= (unsigned)step->line &&
           line <=
               (step->line_count ? (unsigned)(step->line + step->line_count - 1) : last_printed);
}

static void modify(struct dresser *dresser, const struct cme_step *step,
                   const struct charset *charset)
{
    size_t first = (size_t)step->position - 1;
    for (size_t i = 0; i < step->constant.length; i++) {
        struct unit unit = step->constant.units[i];
        uint32_t character = unit.character ? unit.character : charset->unicode[unit.byte];
        struct cell *cell = cell_at(dresser, first + i);
        if (cell)
            cell->character = text_is_control(character) ? ' ' : character;
    }
    if (!step->font || !cell_at(dresser, first))
        return;
    struct cell *cells = BUFFER_ITEMS(&dresser->cells, struct cell);
    for (size_t i = first, count = cell_count(dresser); i < count; i++)
        cells[i].face = (uint32_t)step->font - 1;
}

/* Makes a strike of each run of cells in one face. Each keeps its columns, for text output. */
static void strike_cells(struct dresser *dresser, const struct pde *pde, unsigned line)
{
    struct page *page = &dresser->page;
    const struct cell *cells = BUFFER_ITEMS(&dresser->cells, const struct cell);
    int64_t across = 0;
    for (size_t first = 0, end = 0; first < cell_count(dresser); first = end) {
        size_t columns = 0;
        bool crowded = page->text.size > RUNS_TEXT_MAX;
        dresser->crowded |= crowded;
        for (; end < cell_count(dresser) && (crowded || cells[end].face == cells[first].face);
             end++)
            columns = cells[end].character != ' ' ? end + 1 : columns;
        uint32_t face = cells[first].face < pde->font_count ? cells[first].face : 0;
        int64_t pitch = pde->fonts[face].face.pitch;
        struct strike strike = {.columns = (uint32_t)columns,
                                .line = line,
                                .face = face,
                                .left = (int32_t)(across - (int64_t)first * pitch)};
        across += (int64_t)(end - first) * pitch;
        uint8_t *out = buffer_reserve(&page->text, columns * UTF8_MAX);
        for (size_t i = 0; out && i < columns; i++)
            strike.size +=
                (uint32_t)utf8_put(out + strike.size, i < first ? ' ' : cells[i].character);
        if (strike.size > 0)
            page_add(page, strike);
    }
}

static void strike_number(struct page *page, const struct numbering *numbering, int64_t number)
{
    char text[1024];
    text_format(text, sizeof text, "%*" PRId64, numbering->column, number);
    struct strike strike = {.columns = (uint32_t)strlen(text),
                            .line = (uint32_t)numbering->line,
                            .face = (uint32_t)numbering->font - 1};
    page_put(page, strike, bytes_of(text));
}

struct page *dress_page(struct dresser *dresser, struct page *page,
                        const struct description *description, const struct charset *charset,
                        int64_t number)
{
    /* MERGE differs from PRINT only where fonts can change within a line. */
    bool indexed = description->line.fontindex.used;
    bool merges = description->line.overprint == OVERPRINT_MERGE && indexed;
    const struct cme *cme = merges ? NULL : description->output.cme;
    const struct numbering *numbering = &description->output.number;
    if (!merges && !cme && !numbering->line)
        return page;

    struct page *dressed = &dresser->page;
    page_clear(dressed);
    dressed->lines = page->lines;
    dressed->last_line = page->last_line;
    dressed->side = page->side;
    memcpy(dressed->bookmark, page->bookmark, sizeof page->bookmark);
    size_t next = 0;
    for (unsigned line = 1; line <= VFU_LINES_MAX; line++) {
        dresser->cells.size = 0;
        size_t first = next;
        while (next < page_strike_count(page) && page_strike(page, next)->line == line)
            next++;
        size_t laid = size_min(next - first, merges ? SIZE_MAX : cme != NULL);
        for (size_t i = first; i < first + laid; i++)
            lay_in(dresser, page_text(page, page_strike(page, i)), page_strike(page, i)->face);
        for (const struct cme_step *step = cme ? cme->first : NULL; step; step = step->next) {
            if (covers(step, line, page->last_line))
                modify(dresser, step, charset);
        }
        strike_cells(dresser, &description->output.pde, line);
        for (size_t i = first + laid; i < next; i++)
            page_put(dressed, *page_strike(page, i), page_text(page, page_strike(page, i)));
        if (line == (unsigned)numbering->line && number > 0)
            strike_number(dressed, numbering, number);
    }
    dressed->text.failed |= dresser->cells.failed;
    return dressed;
}

void dress_free(struct dresser *dresser)
{
    page_free(&dresser->page);
    buffer_free(&dresser->cells);
}
