#include "jsl/library.h"

#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/check.h"

enum { NAME_MAX_LENGTH = 31, NAMES_MAX = 2000, SETTINGS_MAX = 200000, SETTING_SIZE = 32 };

/* The commands that give a library its levels. */
#define OPENERS "JDL SYSTEM CATALOG JOB JDE END"
enum opener { OPEN_JDL, OPEN_SYSTEM, OPEN_CATALOG, OPEN_JOB, OPEN_JDE, OPEN_END };

struct catalog {
    const char *name;
    const struct statement *statements;
    size_t count;
    struct catalog *next;
};

struct compiler {
    struct compilation *compilation;
    struct diagnostics *diagnostics;
    struct binder binder;
    struct library *library; /* NULL between libraries */
    struct library **last_library;
    struct catalog *catalogs;
    struct catalog *catalog; /* the open one, or NULL */
    struct jde *level;       /* what statements apply to; in a catalog, a scratch copy */
    const char *level_name;
    const struct statement *opening; /* of the open job, or NULL */
    struct definition *definition;   /* that the last statement made or continued, or NULL */
    size_t errors_before;            /* that definition */
    size_t names;
    size_t settings;
    struct jde scratch;
};

static int match_opener(const char *word)
{
    return bind_match(&(struct value){.word = word}, OPENERS);
}

static bool is_command(const char *word)
{
    return match_opener(word) >= 0 || grammar_find_command(word);
}

static void *take(struct compiler *compiler, size_t size)
{
    return arena_take(&compiler->compilation->arena, size);
}

static void remember(struct compiler *compiler, struct setting setting)
{
    const struct diagnostic *note = &compiler->binder.note;
    struct diagnostic *kept = note->code ? take(compiler, sizeof *kept) : NULL;
    struct setting *entry = take(compiler, sizeof *entry);
    if (kept)
        *kept = *note;
    if (!entry)
        return;
    *entry = setting;
    entry->level = compiler->level_name;
    entry->note = kept;
    entry->earlier = compiler->level->settings;
    compiler->level->settings = entry;
    compiler->settings++;
}

static void apply(struct compiler *compiler, const struct jsl_command *command,
                  const struct statement *statement)
{
    struct binder *binder = &compiler->binder;
    if (!command->rules) {
        binder->rule = &(struct rule){.name = command->name};
        bind_note(binder, &(struct value){.spot = statement->spot}, "not-honoured",
                  "remove it, to be rid of this warning", "this command is not honoured");
        binder->rule = NULL;
        remember(compiler, (struct setting){.command = command});
        return;
    }
    for (size_t i = 0; i < statement->count && diagnostics_wanted(compiler->diagnostics); i++) {
        const struct parameter *parameter = &statement->parameters[i];
        const struct rule *rule =
            bind_parameter(binder, command->name, command->rules, parameter,
                           (char *)&compiler->level->description + command->offset);
        if (rule)
            remember(compiler, (struct setting){command, rule, parameter, NULL, NULL, NULL});
    }
}

static void finish_definition(struct compiler *compiler)
{
    const struct definition *definition = compiler->definition;
    if (definition && definition->command->finish &&
        compiler->diagnostics->errors == compiler->errors_before)
        definition->command->finish(&compiler->binder, definition->statements, definition->object);
    compiler->definition = NULL;
}

/* Checks the name under which a statement defines something. */
static bool is_new_name(struct compiler *compiler, const struct statement *statement,
                        const char *name, bool taken)
{
    const char *fault = !name[0]                         ? "needs a name"
                        : strlen(name) > NAME_MAX_LENGTH ? "has too long a name"
                        : taken                          ? "has a name that is already in use"
                                                         : NULL;
    compiler->names++;
    if (fault)
        diagnose_error(compiler->diagnostics, statement->spot,
                       "put a name of its own and a colon before it, as in NAME1:", "%s %s%s%s",
                       statement->command, name, name[0] ? " " : "", fault);
    return !fault;
}

static void open_definition(struct compiler *compiler, const struct jsl_command *command,
                            const struct statement *statement)
{
    const char *label = statement->label[0] || !command->has_user ? statement->label : "USER";
    bool taken = bind_lookup(&compiler->binder, &(struct value){.word = label}, command->name);
    bool named = is_new_name(compiler, statement, label, taken);
    struct definition *definition = take(compiler, sizeof *definition);
    void *object = take(compiler, command->size);
    if (!definition || !object)
        return;
    *definition = (struct definition){label, command, statement, 0, object, NULL};
    if (command->start)
        command->start(&compiler->binder, object);
    compiler->definition = definition;
    compiler->errors_before = compiler->diagnostics->errors;
    struct definition **last = &compiler->library->definitions;
    while (*last)
        last = &(*last)->next;
    *last = named ? definition : NULL;
}

static void define(struct compiler *compiler, const struct jsl_command *command,
                   const struct statement *statement)
{
    if (!compiler->definition)
        open_definition(compiler, command, statement);
    struct definition *definition = compiler->definition;
    if (!definition)
        return;
    definition->statement_count++;
    for (size_t i = 0; i < statement->count && diagnostics_wanted(compiler->diagnostics); i++) {
        const struct parameter *parameter = &statement->parameters[i];
        if (command->bare && !parameter->key[0])
            command->bare(&compiler->binder, &parameter->value, definition->object);
        else
            bind_parameter(&compiler->binder, command->name, command->rules, parameter,
                           definition->object);
    }
}

static void close_level(struct compiler *compiler)
{
    if (compiler->opening)
        check_job(compiler->level, compiler->opening->spot, compiler->diagnostics);
    compiler->opening = NULL;
    compiler->catalog = NULL;
}

/* A library with no job is run as it stands. */
static void close_library(struct compiler *compiler, struct spot spot)
{
    if (compiler->library && !compiler->library->jobs)
        check_job(&compiler->library->system, spot, compiler->diagnostics);
}

static void open_library(struct compiler *compiler, const char *name)
{
    struct library *library = take(compiler, sizeof *library);
    compiler->binder.library = compiler->library = library;
    if (!library)
        return;
    library->name = name;
    library->system = (struct jde){.name = "DFLT", .library = library};
    struct description *description = &library->system.description;
    description_init_xerox(description);
    description->jde = &library->system;
    text_copy(description->acct.dept, sizeof description->acct.dept, name);
    *compiler->last_library = library;
    compiler->last_library = &library->next;
    compiler->catalogs = NULL;
    compiler->level = &library->system;
    compiler->level_name = "system";
}

static const struct catalog *find_catalog(const struct compiler *compiler, const char *name)
{
    const struct catalog *catalog = compiler->catalogs;
    while (catalog && strcmp(catalog->name, name) != 0)
        catalog = catalog->next;
    return catalog;
}

static void open_catalog(struct compiler *compiler, const struct statement *statement)
{
    is_new_name(compiler, statement, statement->label, find_catalog(compiler, statement->label));
    struct catalog *catalog = take(compiler, sizeof *catalog);
    if (!catalog)
        return;
    *catalog = (struct catalog){statement->label, statement + 1, 0, compiler->catalogs};
    compiler->catalogs = compiler->catalog = catalog;
    compiler->scratch = compiler->library->system;
    compiler->level = &compiler->scratch;
}

/* Its faults were reported where it stands. */
static void include(struct compiler *compiler, const struct value *name)
{
    const struct catalog *catalog = find_catalog(compiler, name->word);
    if (!diagnostics_wanted(compiler->diagnostics))
        return;
    if (!catalog) {
        struct hint hint = {.word = name->word};
        for (catalog = compiler->catalogs; catalog; catalog = catalog->next)
            hint_consider(&hint, catalog->name, strlen(catalog->name));
        diagnose_error(compiler->diagnostics, name->spot, hint_text(&hint),
                       "no CATALOG called %s is defined above this line", name->word);
        return;
    }
    char level[NAME_MAX_LENGTH + sizeof "catalog "];
    text_format(level, sizeof level, "catalog %s", catalog->name);
    compiler->level_name = arena_copy(&compiler->compilation->arena, bytes_of(level));
    compiler->binder.diagnostics = NULL;
    for (size_t i = 0; i < catalog->count && compiler->settings <= SETTINGS_MAX; i++) {
        /* A long statement is work each time, even if it sets nothing. */
        compiler->settings += 1 + catalog->statements[i].text.size / SETTING_SIZE;
        const struct jsl_command *command = grammar_find_command(catalog->statements[i].command);
        if (command && !command->size)
            apply(compiler, command, &catalog->statements[i]);
    }
    compiler->binder.diagnostics = compiler->diagnostics;
}

static void open_job(struct compiler *compiler, const struct statement *statement)
{
    struct jde **last = &compiler->library->jobs;
    bool taken = false;
    for (; *last; last = &(*last)->next)
        taken |= strcmp((*last)->name, statement->label) == 0;
    is_new_name(compiler, statement, statement->label, taken);
    struct jde *job = take(compiler, sizeof *job);
    if (!job)
        return;
    *job = compiler->library->system;
    job->name = statement->label;
    job->description.jde = job;
    compiler->level = *last = job;
    compiler->opening = statement;
    for (size_t i = 0; i < statement->count; i++) {
        const struct value *names = &statement->parameters[i].value;
        for (size_t j = 0;
             j < value_count(names) && grammar_abbreviates(statement->parameters[i].key, "INCLUDE");
             j++) {
            struct value name = value_item(names, j);
            include(compiler, &name);
        }
    }
    compiler->level_name = "job";
}

static void open_level(struct compiler *compiler, enum opener opener,
                       const struct statement *statement)
{
    bool job = opener == OPEN_JOB || opener == OPEN_JDE;
    for (size_t i = 0; i < statement->count; i++) {
        if (!job || !grammar_abbreviates(statement->parameters[i].key, "INCLUDE"))
            diagnose_error(compiler->diagnostics, statement->parameters[i].spot,
                           "put a ; before it, and then the command that it belongs to",
                           "%s takes %s", statement->command,
                           job ? "only INCLUDE" : "no parameters");
    }
    close_level(compiler);
    if (!job && opener != OPEN_CATALOG)
        close_library(compiler, statement->spot);
    if (opener == OPEN_END) {
        compiler->library = NULL;
    } else if (opener == OPEN_CATALOG) {
        open_catalog(compiler, statement);
    } else if (job) {
        open_job(compiler, statement);
    } else {
        bool taken = false;
        for (const struct library *it = compiler->compilation->libraries; it; it = it->next)
            taken |= strcmp(it->name, statement->label) == 0;
        is_new_name(compiler, statement, statement->label, taken);
        open_library(compiler, statement->label);
    }
}

static void note_unknown(struct compiler *compiler, const struct statement *statement)
{
    static const char *const openers[] = {"JDL", "CATALOG", "JOB", "END"};
    struct hint hint = {.word = statement->command};
    for (size_t i = 0; i < COUNT_OF(openers); i++)
        hint_consider(&hint, openers[i], strlen(openers[i]));
    for (size_t i = 0; grammar_command(i); i++)
        hint_consider(&hint, grammar_command(i)->name, strlen(grammar_command(i)->name));
    diagnose_error(compiler->diagnostics, statement->spot, hint_text(&hint),
                   "there is no command %s", statement->command);
}

static void compile_statement(struct compiler *compiler, const struct statement *statement)
{
    int opener = match_opener(statement->command);
    const struct jsl_command *command =
        opener < 0 ? grammar_find_command(statement->command) : NULL;
    if (!command || !command->continues || statement->label[0] ||
        (compiler->definition && compiler->definition->command != command))
        finish_definition(compiler);
    if (!compiler->library && opener != OPEN_JDL && opener != OPEN_SYSTEM && opener != OPEN_END) {
        diagnose_error(compiler->diagnostics, statement->spot, "start the library with NAME: JDL;",
                       "%s is outside any library", statement->command);
        open_library(compiler, "");
    }
    if (compiler->compilation->arena.failed)
        return;
    if (opener >= 0) {
        open_level(compiler, (enum opener)opener, statement);
        return;
    }
    if (compiler->catalog)
        compiler->catalog->count++;
    if (!command)
        note_unknown(compiler, statement);
    else if (command->size)
        define(compiler, command, statement);
    else
        apply(compiler, command, statement);
}

void library_compile(struct compilation *compilation, struct bytes deck, struct bytes fonts,
                     const struct limits *limits)
{
    *compilation = (struct compilation){0};
    struct arena *arena = &compilation->arena;
    struct diagnostics *diagnostics = &compilation->diagnostics;
    struct compiler compiler = {
        .compilation = compilation,
        .diagnostics = diagnostics,
        .binder = {.fonts = fonts, .arena = arena, .diagnostics = diagnostics},
        .last_library = &compilation->libraries,
    };
    compilation->source = bytes_of(arena_copy(arena, deck));
    syntax_statements(compilation->source, limits, is_command, arena, diagnostics,
                      &compilation->statements);

    const struct statement *statements = BUFFER_ITEMS(&compilation->statements, struct statement);
    struct spot spot = {1, 1};
    for (size_t i = 0; i < BUFFER_COUNT(&compilation->statements, struct statement); i++) {
        spot = statements[i].spot;
        compile_statement(&compiler, &statements[i]);
        if (!diagnostics_wanted(diagnostics))
            return;
        if (arena->failed || compiler.names > NAMES_MAX || compiler.settings > SETTINGS_MAX) {
            diagnose_error(diagnostics, spot, "split it into several files",
                           "the source is too large");
            return;
        }
    }
    finish_definition(&compiler);
    close_level(&compiler);
    close_library(&compiler, spot);
    if (arena->failed)
        diagnose_error(diagnostics, spot, "free some memory", "memory ran out");
    else if (!compilation->libraries)
        diagnose_error(diagnostics, spot, "start one with NAME: JDL;", "there is no library");
    else if (compiler.library)
        diagnose_warning(diagnostics, spot, "add END; and check that the file is whole",
                         "library %s has no END", compiler.library->name);
}

void library_free(struct compilation *compilation)
{
    arena_free(&compilation->arena);
    buffer_free(&compilation->statements);
    diagnostics_free(&compilation->diagnostics);
}
