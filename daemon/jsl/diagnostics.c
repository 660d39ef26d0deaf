#include "jsl/diagnostics.h"

#include "base/json.h"
#include "base/text.h"

enum { LISTED_MAX = 1000, SOURCE_SHOWN = 400 };

bool diagnostics_wanted(const struct diagnostics *diagnostics)
{
    return diagnostics && diagnostics->errors <= LISTED_MAX;
}

void diagnostics_add(struct diagnostics *diagnostics, const struct diagnostic *diagnostic)
{
    if (!diagnostics_wanted(diagnostics))
        return;
    size_t at = BUFFER_COUNT(&diagnostics->list, struct diagnostic);
    if (diagnostic->severity != SEVERITY_ERROR && at >= LISTED_MAX)
        return;
    diagnostics->errors += diagnostic->severity == SEVERITY_ERROR;
    struct diagnostic last = {SEVERITY_ERROR, "jsl", diagnostic->spot,
                              "there are too many errors to go on", "mend those before it"};
    if (!diagnostics_wanted(diagnostics))
        diagnostic = &last;
    if (!buffer_append(&diagnostics->list, diagnostic, sizeof *diagnostic))
        return;
    struct diagnostic *list = BUFFER_ITEMS(&diagnostics->list, struct diagnostic);
    for (; at > 0 && list[at - 1].spot.line > diagnostic->spot.line; at--)
        list[at] = list[at - 1];
    list[at] = *diagnostic;
}

void diagnose(struct diagnostics *diagnostics, enum severity severity, struct spot spot,
              const char *fix, const char *format, ...)
{
    if (!diagnostics_wanted(diagnostics))
        return;
    struct diagnostic diagnostic = {.severity = severity, .code = "jsl", .spot = spot};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(diagnostic.message, sizeof diagnostic.message, format, arguments);
    va_end(arguments);
    text_copy(diagnostic.fix, sizeof diagnostic.fix, fix);
    diagnostics_add(diagnostics, &diagnostic);
}

bool diagnose_nesting(struct diagnostics *diagnostics, const struct limits *limits, size_t depth,
                      struct spot spot, const char *subject)
{
    struct error why;
    if (limit_allows(limits, LIMIT_JSL_NESTING, depth, subject, &why))
        return true;
    struct diagnostic diagnostic = {SEVERITY_ERROR, "limit", spot,
                                    .fix = "check that those before it are closed"};
    text_copy(diagnostic.message, sizeof diagnostic.message, why.message);
    diagnostics_add(diagnostics, &diagnostic);
    return false;
}

json_t *diagnostics_json(const struct diagnostics *diagnostics, struct bytes source)
{
    json_t *array = json_array();
    const struct diagnostic *list = BUFFER_ITEMS(&diagnostics->list, const struct diagnostic);
    unsigned line = 1;
    for (size_t i = 0; i < BUFFER_COUNT(&diagnostics->list, struct diagnostic); i++) {
        for (; line < list[i].spot.line; line++)
            source = bytes_from(source, bytes_find(source, '\n') + 1);
        char text[SOURCE_SHOWN];
        text_format(text, sizeof text, "%.*s",
                    (int)bytes_find(bytes_slice(source, 0, sizeof text + UTF8_MAX), '\n'),
                    (const char *)source.data);
        json_push(&array, json_pack("{ss ss ss ss si si ss}", "severity",
                                    findings_severity_name(list[i].severity), "code", list[i].code,
                                    "message", list[i].message, "fix", list[i].fix, "line",
                                    (int)list[i].spot.line, "column", (int)list[i].spot.column,
                                    "source", text));
    }
    return array;
}

void diagnostics_summarise(const struct diagnostics *diagnostics, const char *name,
                           struct error *error)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s has %zu error%s", name, diagnostics->errors,
                  text_plural(diagnostics->errors));
    const struct diagnostic *list = BUFFER_ITEMS(&diagnostics->list, const struct diagnostic);
    for (size_t i = 0; i < BUFFER_COUNT(&diagnostics->list, struct diagnostic); i++) {
        if (list[i].severity == SEVERITY_ERROR && text.size < sizeof error->message / 2)
            buffer_printf(&text, "; line %u, column %u: %s (%s)", list[i].spot.line,
                          list[i].spot.column, list[i].message, list[i].fix);
    }
    error_format(error, 0, "%s", buffer_string(&text));
    buffer_free(&text);
}

void diagnostics_free(struct diagnostics *diagnostics)
{
    buffer_free(&diagnostics->list);
    diagnostics->errors = 0;
}
