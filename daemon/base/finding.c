#include "base/finding.h"

#include <stdlib.h>

#include "base/json.h"
#include "base/limit.h"
#include "base/text.h"

enum { LISTED_PER_FILE = 5 };

struct kind {
    const char *code;
    enum severity severity;
    uint32_t file;
    unsigned in_file;
    unsigned listed;
    size_t last; /* index of the last one listed */
};

static struct kind *find_kind(struct findings *findings, enum severity severity, const char *code)
{
    struct kind *kinds = BUFFER_ITEMS(&findings->kinds, struct kind);
    for (size_t i = 0; i < BUFFER_COUNT(&findings->kinds, struct kind); i++) {
        if (kinds[i].severity == severity && strcmp(kinds[i].code, code) == 0)
            return &kinds[i];
    }
    struct kind kind = {.code = code, .severity = severity};
    return buffer_append(&findings->kinds, &kind, sizeof kind);
}

static bool is_full(const struct findings *findings, const struct kind *kind)
{
    return kind->listed >= (findings->most ? findings->most : limit_value(NULL, LIMIT_FINDINGS));
}

static void list(struct findings *findings, struct kind *kind, const struct finding *finding)
{
    if (!buffer_append(&findings->list, finding, sizeof *finding))
        return;
    kind->last = BUFFER_COUNT(&findings->list, struct finding) - 1;
    kind->file = finding->place.file;
    kind->in_file++;
    kind->listed++;
}

void findings_add(struct findings *findings, enum severity severity, const char *code,
                  struct place place, const char *format, ...)
{
    if (!findings || findings->closed)
        return;
    findings->errors += severity == SEVERITY_ERROR;
    struct kind *kind = find_kind(findings, severity, code);
    if (!kind)
        return;
    if (kind->file != place.file)
        kind->in_file = 0;

    struct finding *last =
        kind->listed ? BUFFER_ITEMS(&findings->list, struct finding) + kind->last : NULL;
    if (last && (kind->in_file >= LISTED_PER_FILE || is_full(findings, kind))) {
        last->count++;
        return;
    }

    struct finding finding = {.severity = severity, .code = code, .place = place, .count = 1};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(finding.message, sizeof finding.message, format, arguments);
    va_end(arguments);

    if (last && severity == SEVERITY_INFO && strcmp(last->message, finding.message) == 0)
        last->count++;
    else
        list(findings, kind, &finding);
}

void note_once(struct findings *findings, const char *code, struct place place, const char *format,
               ...)
{
    if (!findings || findings->closed)
        return;
    struct finding finding = {SEVERITY_WARNING, code, place, .count = 1};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(finding.message, sizeof finding.message, format, arguments);
    va_end(arguments);

    struct kind *kind = find_kind(findings, SEVERITY_WARNING, code);
    struct finding *listed = BUFFER_ITEMS(&findings->list, struct finding);
    for (size_t i = 0; kind && i < BUFFER_COUNT(&findings->list, struct finding); i++) {
        if ((is_full(findings, kind) && i == kind->last) ||
            strcmp(listed[i].message, finding.message) == 0) {
            listed[i].count++;
            return;
        }
    }
    if (kind)
        list(findings, kind, &finding);
}

bool findings_have(const struct findings *findings, const char *code)
{
    for (size_t i = 0; i < BUFFER_COUNT(&findings->list, struct finding); i++) {
        if (strcmp(BUFFER_ITEMS(&findings->list, const struct finding)[i].code, code) == 0)
            return true;
    }
    return false;
}

const char *findings_severity_name(enum severity severity)
{
    static const char *const names[] = {"info", "warning", "error"};
    return names[severity];
}

static json_t *ordinal(uint64_t number)
{
    return json_known(number ? (int64_t)number : -1);
}

static json_t *finding_json(const struct finding *finding)
{
    const struct place *place = &finding->place;
    return json_pack(
        "{ss ss ss so so so so so sI}", "severity", findings_severity_name(finding->severity),
        "code", finding->code, "message", finding->message, "volume", ordinal(place->volume),
        "file", ordinal(place->file), "block", ordinal(place->block), "record",
        ordinal(place->record), "offset", json_known(place->volume ? (int64_t)place->offset : -1),
        "count", (json_int_t)finding->count);
}

/* Of indices into the list. Those of one place keep their order. */
static int compare(const void *left, const void *right, void *list)
{
    size_t i = *(const size_t *)left;
    size_t j = *(const size_t *)right;
    const struct place *a = &((const struct finding *)list)[i].place;
    const struct place *b = &((const struct finding *)list)[j].place;
    /* Volume 0, which is no place, wraps round to be the last. */
    if (a->volume != b->volume)
        return a->volume - 1 > b->volume - 1 ? 1 : -1;
    if (a->offset != b->offset)
        return a->offset > b->offset ? 1 : -1;
    return (i > j) - (i < j);
}

json_t *findings_json(const struct findings *findings)
{
    struct finding *listed = BUFFER_ITEMS(&findings->list, struct finding);
    size_t count = BUFFER_COUNT(&findings->list, struct finding);
    size_t *order = calloc(count + 1, sizeof *order);
    if (!order)
        return NULL;
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, count, sizeof *order, compare, listed);
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_push(&array, finding_json(&listed[order[i]]));
    free(order);
    return array;
}

void findings_free(struct findings *findings)
{
    buffer_free(&findings->list);
    buffer_free(&findings->kinds);
}
