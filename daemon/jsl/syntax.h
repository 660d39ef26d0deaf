/* The shape of JSL, apart from its meaning:
 *
 *     statement = [label ":"] command {parameter} ";"
 *     parameter = [key "="] value
 *     value     = word | ["(" count ")"] string | "(" {[value] ","} ")"
 *
 * Blanks serve as well as commas. Everything lives in the arena or points into the source. */
#pragma once

#include "jsl/constant.h"
#include "jsl/diagnostics.h"

enum value_kind { VALUE_EMPTY, VALUE_WORD, VALUE_STRING, VALUE_LIST };

struct value {
    enum value_kind kind;
    struct spot spot;
    struct bytes text;
    const char *word; /* "" unless it is one; a unit that follows a number is joined to it */
    struct constant constant;
    const struct value *items;
    size_t count;
};

struct parameter {
    const char *key; /* "" if it has none */
    struct spot spot;
    struct value value;
};

struct statement {
    const char *label; /* "" if it has none */
    const char *command;
    struct spot spot; /* of the command */
    struct bytes text;
    const struct parameter *parameters;
    size_t count;
};

/* Appends each statement that can be made out, and reports what cannot. `is_command` helps it to
 * notice a missing semicolon. */
void syntax_statements(struct bytes source, const struct limits *limits,
                       bool (*is_command)(const char *word), struct arena *arena,
                       struct diagnostics *diagnostics, struct buffer *statements);

/* Reads text that is only parameters, as a DJDE packet is. */
struct statement syntax_parameters(struct bytes source, const struct limits *limits,
                                   struct arena *arena, struct diagnostics *diagnostics);

/* A value that is no list counts as a list of itself. An item beyond the last is VALUE_EMPTY. */
size_t value_count(const struct value *value);
struct value value_item(const struct value *value, size_t index);

/* Source text on one line, without comments and runs of blanks. Returns `out`. */
const char *syntax_show(struct bytes text, char *out, size_t size);
