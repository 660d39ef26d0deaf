/* Compiled JSL. A source holds libraries (JDLs), and a library holds jobs (JDEs), each resolved
 * into a description. Nothing here changes once it is compiled. */
#pragma once

#include "jsl/grammar.h"

struct definition {
    const char *label;
    const struct jsl_command *command;
    const struct statement *statements; /* the one that opens it, and those that continue it */
    size_t statement_count;
    void *object;
    struct definition *next;
};

/* A parameter as one level of a library gave it. */
struct setting {
    const struct jsl_command *command;
    const struct rule *rule;
    const struct parameter *parameter;
    const char *level;             /* "system", "catalog NAME" or "job" */
    const struct diagnostic *note; /* for the job's findings, or NULL */
    const struct setting *earlier; /* NULL for the first; a later one overrides */
};

/* A command that is read and not honoured has a setting with no rule. */
struct jde {
    const char *name;
    const struct library *library;
    struct description description;
    const struct setting *settings; /* the latest */
    struct jde *next;
};

struct library {
    const char *name;
    struct definition *definitions;
    struct jde *jobs;
    struct jde system; /* what the system level says, which serves if there are no jobs */
    struct library *next;
};

struct compilation {
    struct arena arena;
    struct bytes source;
    struct buffer statements;
    struct library *libraries;
    struct diagnostics diagnostics;
};

/* Compiles a tidied deck, which is copied, reporting every error that it can. The libraries may be
 * used only if there is none. The compilation must not move, and must be freed. */
void library_compile(struct compilation *compilation, struct bytes deck, struct bytes fonts,
                     const struct limits *limits);
void library_free(struct compilation *compilation);
