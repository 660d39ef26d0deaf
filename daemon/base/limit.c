#include "base/limit.h"

#include <inttypes.h>
#include <strings.h>

#include "base/text.h"

#define MIB ((int64_t)1 << 20)
#define GIB ((int64_t)1 << 30)

static bool read_count(const char *text, int64_t *count)
{
    return text_number(text, 0, INT64_MAX, count);
}

static const struct {
    const char *name;
    const char *unit;
    bool (*read)(const char *text, int64_t *value);
    int64_t usual;
    int64_t most;
} rules[LIMIT_KINDS] = {
    [LIMIT_UNPACKED_SIZE] = {"unpacked_size", "bytes", text_size, 64 * GIB, INT64_MAX},
    [LIMIT_BLOCK_SIZE] = {"block_size", "bytes", text_size, 16 * MIB, 16 * MIB},
    [LIMIT_FILES] = {"files", "files", read_count, 20000, INT32_MAX},
    [LIMIT_PAGES] = {"pages", "pages", read_count, 5000000, INT64_MAX},
    [LIMIT_OUTPUT_SIZE] = {"output_size", "bytes", text_size, 64 * GIB, INT64_MAX},
    [LIMIT_REPORTS] = {"reports", "reports", read_count, 250000, UINT32_MAX},
    [LIMIT_COPIES] = {"copies", "copies", read_count, 32767, 32767},
    [LIMIT_FINDINGS] = {"findings", "findings", read_count, 100, 10000},
    [LIMIT_JSL_SIZE] = {"jsl_size", "bytes", text_size, MIB, 16 * MIB},
    [LIMIT_JSL_NESTING] = {"jsl_nesting", "levels", read_count, 8, 64},
    [LIMIT_UPLOAD_SIZE] = {"upload_size", "bytes", text_size, 16 * GIB, INT64_MAX},
    [LIMIT_CONNECTIONS] = {"connections", "connections", read_count, 4096, 1000000},
    [LIMIT_IDLE_TIME] = {"idle_time", "seconds", text_duration, 120, 86400},
    [LIMIT_FREE_DISK] = {"free_disk", "bytes", text_size, 64 * MIB, INT64_MAX},
};

uint64_t limit_value(const struct limits *limits, enum limit limit)
{
    return limits && limits->given[limit] ? limits->given[limit] : (uint64_t)rules[limit].usual;
}

struct limits limit_widest(void)
{
    struct limits limits;
    for (size_t i = 0; i < LIMIT_KINDS; i++)
        limits.given[i] = (uint64_t)rules[i].most;
    return limits;
}

const char *limit_name(enum limit limit)
{
    return rules[limit].name;
}

bool limit_set(struct limits *limits, const char *name, const char *value, struct error *error)
{
    char known[256] = "";
    for (size_t i = 0; i < LIMIT_KINDS; i++) {
        size_t used = strlen(known);
        text_format(known + used, sizeof known - used, "%s%s", used ? ", " : "", rules[i].name);
        if (strcasecmp(name, rules[i].name) != 0)
            continue;
        int64_t number;
        if (!rules[i].read(value, &number) || number < 1)
            return fail(error, "%s needs a number of %s from 1, and has '%s'", rules[i].name,
                        rules[i].unit, value);
        if (number > rules[i].most)
            return fail(error, "%s can be %" PRId64 " %s at most, and has '%s'", rules[i].name,
                        rules[i].most, rules[i].unit, value);
        limits->given[i] = (uint64_t)number;
        return true;
    }
    return fail(error, "there is no limit '%s'; there are %s", name, known);
}

bool limit_allows(const struct limits *limits, enum limit limit, uint64_t amount,
                  const char *subject, struct error *error)
{
    uint64_t value = limit_value(limits, limit);
    if (amount <= value)
        return true;
    if (value == (uint64_t)rules[limit].most)
        return fail(error, "%s has more than %" PRIu64 " %s, the most that can be taken", subject,
                    value, rules[limit].unit);
    return fail(error, "%s has more than %" PRIu64 " %s; if that is right, raise the limit '%s'",
                subject, value, rules[limit].unit, rules[limit].name);
}
