/* Writes a report of a page file as a document. */
#include "render/pagefile.h"

struct rendering {
    struct sink document;
    bool (*wanted)(void *context);
    void *context;
};

static bool render_begin(void *context, const struct report *report, struct error *error)
{
    const struct sink *sink = &((struct rendering *)context)->document;
    return sink->begin(sink->context, report, error);
}

static bool render_page(void *context, const struct page *page, struct error *error)
{
    struct rendering *rendering = context;
    if (rendering->wanted && !rendering->wanted(rendering->context))
        return fail(error, "stopped");
    return rendering->document.page(rendering->document.context, page, error);
}

static bool render_end(void *context, const struct report *report, struct error *error)
{
    const struct sink *sink = &((struct rendering *)context)->document;
    return sink->end(sink->context, report, error);
}

bool pagefile_render(FILE *in, uint64_t offset, struct document *document,
                     bool (*wanted)(void *context), void *context, struct error *error)
{
    struct rendering rendering = {document_sink(document), wanted, context};
    struct sink sink = {render_begin, render_page, render_end, &rendering, NULL};
    bool ok = true;
    while (ok && document_wants_more(document))
        ok = pagefile_replay(in, offset, &sink, error);
    ok = ok && document_finish(document, error);
    document_release(document);
    return ok;
}
