#include "render/document.h"

#include "render/restyle.h"
#include "render/separator.h"

static bool check(const struct document *document, bool had_memory, struct error *error)
{
    if (ferror(document->out))
        return fail_errno(error, "cannot write the %s output", document->plan.format->name);
    return had_memory || fail_memory(error);
}

static unsigned copies_of(const struct document *document)
{
    return document->plan.copies ? document->plan.copies : 1;
}

/* A page that starts a sheet leaves the back of the one before blank, if that has none yet. */
static bool write_page(struct document *document, struct page *page, bool starts_sheet)
{
    struct sheet kept = page->sheet;
    if (starts_sheet) {
        page->sheet.shares_side = false;
        page->sheet.blank_sides += document->back_is_next + document->closing_sides;
        document->closing_sides = 0;
    }
    if (!page->sheet.shares_side && document->report.duplex)
        document->back_is_next ^= (page->sheet.blank_sides + 1) % 2;
    if (document->first_sheet.width == 0)
        document->first_sheet = page->sheet;
    bool ok = !page_failed(page) && document->plan.format->page(document->state, page);
    page->sheet = kept;
    return ok;
}

static void lay_out(const struct document *document, struct page *page)
{
    struct style style = document->style;
    const struct sheet *sheet = &page->sheet;
    restyle_layout(page, &style);
    if (!style.medium && document->plan.format->needs_cut_sheets &&
        !style_medium_of(sheet->width, sheet->height))
        restyle_layout(page, &(struct style){.medium = style_usual_medium});
}

/* The result may share the given page's buffers, so only its sheet may be changed. */
static struct page restyle(struct document *document, const struct page *given)
{
    const struct style *style = &document->style;
    const struct document_plan *plan = &document->plan;
    if (!style->model && !style->medium && !style->typeface && !plan->format->needs_cut_sheets)
        return *given;
    restyle_text(given, &document->page, style, &document->report,
                 document->passes ? NULL : plan->findings);
    lay_out(document, &document->page);
    return document->page;
}

/* It has the first page's paper, and a sheet to itself. */
static bool write_separator(struct document *document, const struct page *first)
{
    enum { COLUMNS = 132, LINES = 66 };
    struct page page = {.lines = LINES, .sheet = first->sheet};
    struct sheet *sheet = &page.sheet;
    sheet->blank_sides = 0;
    int32_t pitch = sheet->room_across / COLUMNS;
    struct face face = {pitch, sheet->room_down / LINES, pitch * 5 / 3, 0};
    buffer_append(&page.faces, &face, sizeof face);
    separator_draw(&page, &document->report, document->plan.caption ? document->plan.caption : "");
    bool ok = write_page(document, &page, true);
    page_free(&page);
    return ok;
}

static bool write_sheet(struct document *document)
{
    struct page *pages = BUFFER_ITEMS(&document->sheet, struct page);
    size_t count = BUFFER_COUNT(&document->sheet, struct page);
    bool ok = !document->sheet.failed;
    for (unsigned copy = 0; copy < copies_of(document) && ok; copy++) {
        for (size_t i = 0; i < count && ok; i++)
            ok = write_page(document, &pages[i], i == 0);
    }
    for (size_t i = 0; i < count; i++)
        page_free(&pages[i]);
    document->sheet.size = 0;
    return ok;
}

/* Copies that are not collated repeat each sheet, which is therefore kept until it is whole. */
static bool keep_for_sheet(struct document *document, const struct page *page)
{
    size_t sides = 0;
    for (size_t i = 0; i < BUFFER_COUNT(&document->sheet, struct page); i++) {
        const struct sheet *kept = &BUFFER_ITEMS(&document->sheet, struct page)[i].sheet;
        sides += kept->shares_side ? 0 : kept->blank_sides + 1;
    }
    struct page copy = {0};
    page_copy(&copy, page);
    bool fits = page->sheet.shares_side ||
                (document->report.duplex && sides % 2 && !page->sheet.blank_sides);
    if (!fits && document->report.duplex && sides % 2)
        copy.sheet.blank_sides--;
    bool ok =
        (fits || write_sheet(document)) && buffer_append(&document->sheet, &copy, sizeof copy);
    if (!ok)
        page_free(&copy);
    return ok;
}

static bool repeats_sheets(const struct document *document)
{
    return copies_of(document) > 1 && !document->report.collate;
}

static bool begin(void *context, const struct report *report, struct error *error)
{
    struct document *document = context;
    const struct style *style = document->plan.style;
    document->style = style ? *style : (struct style){0};
    document->report = *report;
    document->report.pages = 0;
    document->starts_sheet = true;
    if (style && style->model && style->model->fanfold)
        document->report.duplex = false;
    if (style && style->model)
        document->report.paper = style->model->green_bar ? PAPER_GREENBAR : report->paper;
    if (!document->state)
        document->state =
            document->plan.format->open(document->out, &document->report, &document->style);
    return check(document, document->state != NULL, error);
}

static bool take_page(void *context, const struct page *given, struct error *error)
{
    struct document *document = context;
    const struct document_plan *plan = &document->plan;
    uint64_t number = ++document->report.pages;
    if (number < plan->first_page || (plan->last_page && number > plan->last_page))
        return true;
    struct page page = restyle(document, given);

    bool first = document->starts_sheet;
    document->starts_sheet = false;
    if (first && number > 1)
        page.sheet.blank_sides = 0;
    bool ok = !(first && document->passes == 0 && document->style.separator) ||
              write_separator(document, &page);
    return check(document,
                 ok && (repeats_sheets(document) ? keep_for_sheet(document, &page)
                                                 : write_page(document, &page, first)),
                 error);
}

static bool end(void *context, const struct report *report, struct error *error)
{
    struct document *document = context;
    bool whole =
        !document->plan.last_page && !(document->style.model && document->style.model->fanfold);
    bool ok = write_sheet(document);
    document->passes++;
    /* A report's closing sides count its own last blank back, which is worked out here instead. */
    document->closing_sides = !whole || !report->closing_sides ? 0
                              : document->report.duplex        ? 2
                                                               : 1;
    return check(document, ok, error);
}

struct sink document_sink(struct document *document)
{
    return (struct sink){begin, take_page, end, document, NULL};
}

bool document_wants_more(const struct document *document)
{
    return document->passes <
           (document->passes && repeats_sheets(document) ? 1 : copies_of(document));
}

bool document_finish(struct document *document, struct error *error)
{
    const struct format *format = document->plan.format;
    if (document->first_sheet.width == 0)
        return fail(error, "the report has no such pages");
    document->report.closing_sides =
        document->closing_sides ? document->closing_sides + document->back_is_next : 0;
    bool finished = !format->finish || format->finish(document->state, &document->report);
    (void)fflush(document->out);
    return check(document, finished, error);
}

void document_release(struct document *document)
{
    if (document->state)
        document->plan.format->release(document->state);
    document->state = NULL;
    for (size_t i = 0; i < BUFFER_COUNT(&document->sheet, struct page); i++)
        page_free(BUFFER_ITEMS(&document->sheet, struct page) + i);
    buffer_free(&document->sheet);
    page_free(&document->page);
}
