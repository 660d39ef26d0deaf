/* Giving values their meaning: what the setters of the grammar have in common. Each bind_ function
 * is false, with its output unchanged, after reporting a fault. */
#pragma once

#include "jsl/library.h"

struct binder {
    const struct library *library; /* whose definitions can be named */
    struct bytes fonts;            /* the font table */
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct rule *rule; /* the one being applied */
    struct diagnostic note;  /* its warning for the job's findings; `code` is NULL if none */
};

/* Applies a parameter of the named command to `base`. Returns its rule, or NULL after a fault. */
const struct rule *bind_parameter(struct binder *binder, const char *command,
                                  const struct rule *rules, const struct parameter *parameter,
                                  void *base);

/* Reports "NAME: message" at the value. */
void bind_report(struct binder *binder, const struct value *value, const char *fix,
                 const char *format, ...) __attribute__((format(printf, 4, 5)));
#define bind_fail(...) (bind_report(__VA_ARGS__), false)

/* Warns, in the source and in the findings of every job that the parameter is part of. */
void bind_note(struct binder *binder, const struct value *value, const char *code, const char *fix,
               const char *format, ...) __attribute__((format(printf, 5, 6)));

/* Checks that a list has from `least` to `most` items. `form` shows how it is written. */
bool bind_shape(struct binder *binder, const struct value *value, size_t least, size_t most,
                const char *form);

/* These read one item of a list. An item that is left out keeps `*out` as it is. */
bool bind_number(struct binder *binder, const struct value *list, size_t index, int low, int high,
                 int *out);
bool bind_keyword(struct binder *binder, const struct value *list, size_t index, const char *words,
                  int *out);
/* A number in inches, or with IN, CM or DOTS after it. */
bool bind_distance(struct binder *binder, const struct value *list, size_t index, int *out);

/* The index of the word that the value is or abbreviates, or -1. Reports nothing. */
int bind_match(const struct value *value, const char *words);

/* A string of at least one character. */
bool bind_string(struct binder *binder, const struct value *value, struct constant *out);

/* Appends each position of a string, or of a list of them, to `units`; at most CONSTANT_MAX + 1. */
bool bind_units(struct binder *binder, const struct value *value, struct unit *units,
                size_t *count);

/* What the library has defined under the name, if it is of that command; else NULL, silently. */
const void *bind_lookup(const struct binder *binder, const struct value *value,
                        const char *command);

/* Reports that the value names nothing. `others` are the keywords that it might have been. */
bool bind_undefined(struct binder *binder, const struct value *value, const char *command,
                    const char *others);

/* Setters for rules, of an int unless said otherwise. */
setter set_number, set_keyword, set_yes_no;
setter set_field;    /* struct field: (offset,length) or NONE */
setter set_routing;  /* whether BIN, TRAY or BOTH is named */
setter set_warning;  /* nothing: it warns, unless the value is the default */
setter set_resource; /* nothing: it warns that what is named is not available */

/* Rows for tables of rules. */
#define AT(type, member) .offset = offsetof(type, member)
#define NUMBER(type, member, least, most)                                                          \
    set_number, AT(type, member), .low = (least), .high = (most)
#define KEYWORD(type, member, list) set_keyword, AT(type, member), .words = (list)
#define YES_NO(type, member) set_yes_no, AT(type, member)
#define WARNS(why) set_warning, .unhonoured = (why)
#define RESOURCE(kind) set_resource, .unhonoured = (kind)
