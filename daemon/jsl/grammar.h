/* The meaning of JSL: a table of commands, each with a table of rules for its parameters. */
#pragma once

#include "jsl/description.h"
#include "jsl/syntax.h"

struct binder;

/* Sets what `target` points to. False, with it unchanged, after reporting a fault. */
typedef bool setter(struct binder *binder, const struct value *value, void *target);

struct rule {
    const char *name;     /* NULL ends a table */
    const char *fallback; /* the default, as JSL would write it */
    setter *set;
    size_t offset;     /* of the target, within what the command sets */
    int low, high;     /* for set_number, and for the length in set_field */
    const char *words; /* for set_keyword, separated by blanks */
    /* For one that only warns: why, or for set_resource what kind of thing it names. */
    const char *unhonoured;
};

struct jsl_command {
    const char *name;
    const struct rule *rules; /* NULL for a command that only warns */
    size_t offset;            /* of what it sets, in a description */

    /* For a command that defines something under a label, instead. */
    size_t size;
    void (*start)(struct binder *binder, void *definition);
    /* If set, it takes the parameters that have no key. */
    setter *bare;
    /* If set, it checks the whole once a statement has been read. */
    void (*finish)(struct binder *binder, const struct statement *statement, void *definition);
    bool continues; /* an unlabelled one straight after another adds to it */
    bool has_user;  /* otherwise an unlabelled one is called USER */
};

/* Commands are grouped by file; a list ends with a NULL name. */
extern const struct jsl_command commands_tape[], commands_line[], commands_code[], commands_logic[],
    commands_output[], commands_format[];

/* The commands one after another, from 0; NULL after the last. */
const struct jsl_command *grammar_command(size_t index);

/* By name or abbreviation, or NULL. */
const struct jsl_command *grammar_find_command(const char *word);
const struct rule *grammar_find_rule(const struct rule *rules, const char *word);

/* Whether the word is the name's first three letters or more. */
bool grammar_abbreviates(const char *word, const char *name);

/* Collects the choices for a word that was not understood, to offer the nearest or list them. */
struct hint {
    const char *word;
    const char *nearest;
    size_t nearest_length;
    size_t distance;
    char choices[200];
    char text[240];
};

void hint_consider(struct hint *hint, const char *choice, size_t length);
const char *hint_text(struct hint *hint);
