#include "render/format.h"

#include <strings.h>

static const struct format *const formats[] = {&format_pdf, &format_text};

const struct format *format_find(const char *name, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcasecmp(name, formats[i]->name) == 0 || strcasecmp(name, formats[i]->extension) == 0)
            return formats[i];
    }
    error_format(error, 0, "this version writes no format '%s'; use pdf or text", name);
    return NULL;
}

static bool check(const struct document *document, bool had_memory, struct error *error)
{
    if (ferror(document->out))
        return fail_errno(error, "cannot write the %s output", document->format->name);
    return had_memory || fail_memory(error);
}

bool document_open(struct document *document, const struct format *format, FILE *out,
                   const struct report *report, struct error *error)
{
    *document = (struct document){format, out, format->open(out, report)};
    return check(document, document->state != NULL, error);
}

bool document_page(struct document *document, const struct page *page, struct error *error)
{
    return check(document, document->format->page(document->state, page), error);
}

bool document_finish(struct document *document, const struct report *report, struct error *error)
{
    bool finished = !document->format->finish || document->format->finish(document->state, report);
    (void)fflush(document->out);
    return check(document, finished, error);
}

void document_release(struct document *document)
{
    if (document->state)
        document->format->release(document->state);
    document->state = NULL;
}
