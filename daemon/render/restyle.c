#include "render/restyle.h"

#include "base/text.h"
#include "report/impose.h"

static void lay_out_as(struct page *page, const char *format)
{
    struct description description;
    description_init_xerox(&description);
    pde_standard(&description.output.pde, format);
    impose_page(&(struct imposition){0}, &(struct report){0}, &description, page);
    for (size_t i = 0; i < page_strike_count(page); i++) {
        BUFFER_ITEMS(&page->strikes, struct strike)[i].face = 0;
        BUFFER_ITEMS(&page->strikes, struct strike)[i].left = 0;
    }
}

/* A line printer prints from perforation to perforation, at its own pitch. */
static void lay_out_on_fanfold(struct page *page, int lines_per_inch)
{
    unsigned lines = page->lines;
    page->lines = 0;
    lay_out_as(page, "FANFOLD");
    page->lines = lines;
    page->sheet.top = 0;
    page->sheet.room_down = page->sheet.height;
    if (page->faces.size == 0)
        return;
    struct face *face = BUFFER_ITEMS(&page->faces, struct face);
    face->spacing = INCH / (lines_per_inch ? lines_per_inch : 6);
    face->size = face->spacing < face->size ? face->spacing * 11 / 10 : face->size;
}

static int32_t scaled(int32_t distance, double scale)
{
    return (int32_t)(distance * scale + (distance < 0 ? -0.5 : 0.5));
}

/* Scales the side to the medium, turned the same way, and centres it. */
static void fit_to(struct page *page, const struct medium *medium)
{
    struct sheet *sheet = &page->sheet;
    int32_t width = sheet->width > sheet->height ? medium->length : medium->breadth;
    int32_t height = medium->length + medium->breadth - width;
    double across = (double)width / sheet->width;
    double down = (double)height / sheet->height;
    double scale = across < down ? across : down;
    sheet->left = scaled(sheet->left, scale) + (width - scaled(sheet->width, scale)) / 2;
    sheet->top = scaled(sheet->top, scale) + (height - scaled(sheet->height, scale)) / 2;
    sheet->room_across = scaled(sheet->room_across, scale);
    sheet->room_down = scaled(sheet->room_down, scale);
    sheet->width = width;
    sheet->height = height;
    for (size_t i = 0; i < BUFFER_COUNT(&page->faces, struct face); i++) {
        struct face *face = BUFFER_ITEMS(&page->faces, struct face) + i;
        *face = (struct face){scaled(face->pitch, scale), scaled(face->spacing, scale),
                              scaled(face->size, scale), face->style};
    }
    for (size_t i = 0; i < page_strike_count(page); i++) {
        struct strike *strike = BUFFER_ITEMS(&page->strikes, struct strike) + i;
        strike->left = scaled(strike->left, scale);
    }
}

void restyle_layout(struct page *page, const struct style *style)
{
    if (style->model && style->model->fanfold)
        lay_out_on_fanfold(page, style->lines_per_inch);
    else if (style->model && page->sheet.width == FANFOLD_WIDTH)
        lay_out_as(page, page->lines > 66 ? "FMT3" : "FMT1");
    if (style->medium)
        fit_to(page, style->medium);
}

static bool is_among(const char *characters, uint32_t character)
{
    char encoded[UTF8_MAX + 1] = "";
    utf8_put((uint8_t *)encoded, character);
    return strstr(characters, encoded) != NULL;
}

void restyle_text(const struct page *from, struct page *to, const struct style *style,
                  const struct report *report, struct findings *findings)
{
    const char *characters = style->model ? style->model->characters : NULL;
    page_copy(to, from);
    if (!characters && !style->typeface)
        return;
    to->text.size = to->strikes.size = 0;
    for (size_t i = 0; i < page_strike_count(from); i++) {
        struct strike strike = *page_strike(from, i);
        struct bytes text = page_text(from, &strike);
        uint8_t *out = buffer_reserve(&to->text, text.size);
        size_t used = 0;
        strike.size = strike.columns = 0;
        for (size_t at = 0, column = 1; out && at < text.size; column++) {
            uint32_t character = utf8_next(text, &at);
            bool blanked = characters && !is_among(characters, character);
            if (blanked || (style->typeface && !typeface_glyph(style->typeface, character)))
                note_warning(findings, "missing-glyph", (struct place){.file = report->file},
                             "The %s has no U+%04X, which report %u has on page %llu, line %u. It "
                             "is %s; text output has it.",
                             blanked ? style->model->name : "printer's font", character,
                             report->number, (unsigned long long)report->pages, strike.line,
                             blanked ? "left blank" : "drawn as the font's empty box");
            used += utf8_put(out + used, blanked ? ' ' : character);
            if (!blanked && character != ' ') {
                strike.size = (uint32_t)used;
                strike.columns = (uint32_t)column;
            }
        }
        page_add(to, strike);
    }
}
