#include "jsl/shelf.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <strings.h>

#include "base/files.h"
#include "base/text.h"
#include "embedded.h"
#include "jsl/deck.h"
#include "jsl/fonts.h"

#define FONT_TABLE "fonts.tab"
#define EXTENSION ".jsl"

struct compiled {
    char file[NAME_MAX + 1];
    struct compilation *compilation;
};

/* In capitals, without a directory's ".jsl". */
static const char *key_of(const char *name, char *out, size_t size)
{
    text_copy(out, size, name);
    char *extension = strrchr(out, '.');
    if (extension && strcasecmp(extension, EXTENSION) == 0)
        *extension = '\0';
    for (char *at = out; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return out;
}

static void add_file(json_t *contents, const char *file, struct bytes deck)
{
    char key[NAME_MAX + 1];
    json_object_set_new(json_object_get(contents, "files"), file,
                        json_stringn((const char *)deck.data, deck.size));
    json_object_set_new(json_object_get(contents, "libraries"), key_of(file, key, sizeof key),
                        json_string(file));
}

/* Each shipped file is named after its one library, so none needs compiling to be listed. */
json_t *shelf_shipped(void)
{
    json_t *contents = json_pack("{ss s{} s{}}", "fonts", "", "files", "libraries");
    for (size_t i = 0; i < embedded_libraries.count; i++) {
        const struct embedded_file *file = &embedded_libraries.files[i];
        if (strcmp(file->name, FONT_TABLE) == 0)
            json_put(&contents, "fonts", json_string((const char *)file->content.data));
        else
            add_file(contents, file->name, file->content);
    }
    return contents;
}

/* Adds the deck under the names of its libraries, if it compiles. */
static bool add_checked(json_t *contents, const char *file, struct bytes deck, struct error *error)
{
    struct compilation compilation;
    struct limits widest = limit_widest();
    library_compile(&compilation, deck, bytes_of(json_text_at(contents, "fonts")), &widest);
    bool ok = compilation.diagnostics.errors == 0;
    if (ok)
        add_file(contents, file, deck);
    else
        diagnostics_summarise(&compilation.diagnostics, file, error);
    for (const struct library *it = compilation.libraries; ok && it; it = it->next)
        json_object_set_new(json_object_get(contents, "libraries"), it->name, json_string(file));
    library_free(&compilation);
    return ok;
}

static bool add_fonts(json_t *contents, struct bytes table, struct error *error)
{
    struct error why;
    if (!fonts_check(table, &why))
        return fail(error, FONT_TABLE ", %s", why.message);
    json_object_set_new(contents, "fonts",
                        json_sprintf("%s\n%.*s", json_text_at(contents, "fonts"), (int)table.size,
                                     (const char *)table.data));
    return true;
}

static bool read_entry(json_t *contents, const json_t *previous, const char *directory,
                       const char *name, struct error *error)
{
    char path[PATH_MAX];
    char file[NAME_MAX + 3];
    struct buffer deck = {0};
    struct limits widest = limit_widest();
    bool fonts = strcmp(name, FONT_TABLE) == 0;
    text_copy(file, sizeof file, name);
    bool ok = files_path(path, error, "%s/%s", directory, name) &&
              deck_load(path, &widest, &deck, error) &&
              (fonts ? add_fonts(contents, buffer_bytes(&deck), error)
                     : add_checked(contents, file, buffer_bytes(&deck), error));
    buffer_free(&deck);

    const char *before = json_text_at(json_object_get(previous, "files"), file);
    if (!ok && fonts && previous)
        json_object_set(contents, "fonts", json_object_get(previous, "fonts"));
    else if (!ok && before[0])
        add_checked(contents, file, bytes_of(before), &(struct error){""});
    return ok;
}

static int is_wanted(const struct dirent *entry)
{
    const char *extension = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && extension &&
           (strcasecmp(extension, EXTENSION) == 0 || strcmp(entry->d_name, FONT_TABLE) == 0);
}

json_t *shelf_read_directory(const json_t *base, const json_t *previous, const char *directory,
                             void (*complain)(void *context, const char *message), void *context,
                             struct error *error)
{
    struct dirent **entries;
    int count = scandir(directory, &entries, is_wanted, alphasort);
    if (count < 0) {
        error_format(error, errno, "cannot read the libraries in %s", directory);
        return NULL;
    }
    json_t *contents = json_deep_copy(base);
    for (int i = 0; i < count; i++) {
        struct error why;
        if (contents && !read_entry(contents, previous, directory, entries[i]->d_name, &why) &&
            complain)
            complain(context, why.message);
        free(entries[i]);
    }
    free(entries);
    if (!contents)
        error_format(error, 0, "out of memory");
    return contents;
}

bool shelf_open(struct shelf *shelf, json_t *contents, const char *own, struct error *error)
{
    *shelf = (struct shelf){.contents = contents, .own = own ? strdup(own) : NULL};
    return (contents && (!own || shelf->own)) || fail_memory(error);
}

void shelf_close(struct shelf *shelf)
{
    struct compiled *list = BUFFER_ITEMS(&shelf->compiled, struct compiled);
    for (size_t i = 0; i < BUFFER_COUNT(&shelf->compiled, struct compiled); i++) {
        library_free(list[i].compilation);
        free(list[i].compilation);
    }
    buffer_free(&shelf->compiled);
    json_decref(shelf->contents);
    json_decref(shelf->faults);
    free(shelf->own);
    *shelf = (struct shelf){0};
}

struct bytes shelf_fonts(const struct shelf *shelf)
{
    return bytes_of(json_text_at(shelf->contents, "fonts"));
}

static const struct compilation *compile(struct shelf *shelf, const char *file, const char *deck,
                                         struct error *error)
{
    const struct compiled *list = BUFFER_ITEMS(&shelf->compiled, const struct compiled);
    for (size_t i = 0; i < BUFFER_COUNT(&shelf->compiled, struct compiled); i++) {
        if (strcmp(list[i].file, file) == 0)
            return list[i].compilation;
    }
    struct compiled fresh = {.compilation = malloc(sizeof *fresh.compilation)};
    text_copy(fresh.file, sizeof fresh.file, file);
    if (!fresh.compilation || !buffer_append(&shelf->compiled, &fresh, sizeof fresh)) {
        free(fresh.compilation);
        error_format(error, 0, "out of memory");
        return NULL;
    }
    struct limits widest = limit_widest();
    library_compile(fresh.compilation, bytes_of(deck), shelf_fonts(shelf),
                    strcmp(file, SHELF_OWN) == 0 ? shelf->limits : &widest);
    return fresh.compilation;
}

const struct compilation *shelf_own(struct shelf *shelf, struct error *error)
{
    return compile(shelf, SHELF_OWN, shelf->own ? shelf->own : "", error);
}

/* The first library of a source that has no errors. */
static const struct library *libraries_of(struct shelf *shelf,
                                          const struct compilation *compilation, const char *called,
                                          struct error *error)
{
    if (!compilation || compilation->diagnostics.errors == 0)
        return compilation ? compilation->libraries : NULL;
    diagnostics_summarise(&compilation->diagnostics, called, error);
    json_decref(shelf->faults);
    shelf->faults = diagnostics_json(&compilation->diagnostics, compilation->source);
    return NULL;
}

static const struct library *named(const struct library *library, const char *key)
{
    while (library && strcmp(library->name, key) != 0)
        library = library->next;
    return library;
}

const struct library *shelf_find_library(struct shelf *shelf, const char *name, struct error *error)
{
    char key[NAME_MAX + 1];
    key_of(name, key, sizeof key);
    const struct library *own =
        shelf->own ? libraries_of(shelf, shelf_own(shelf, error), "the JSL", error) : NULL;
    if (shelf->own && (!own || named(own, key)))
        return named(own, key);

    json_t *libraries = json_object_get(shelf->contents, "libraries");
    const char *file = json_text_at(libraries, key);
    if (file[0]) {
        const char *deck = json_text_at(json_object_get(shelf->contents, "files"), file);
        const struct library *first =
            libraries_of(shelf, compile(shelf, file, deck, error), file, error);
        return named(first, key) ? named(first, key) : first;
    }
    struct hint hint = {.word = key};
    const char *known;
    json_t *value;
    for (; own; own = own->next)
        hint_consider(&hint, own->name, strlen(own->name));
    json_object_foreach (libraries, known, value)
        hint_consider(&hint, known, strlen(known));
    error_format(error, 0, "there is no library or file '%s'; %s", name, hint_text(&hint));
    return NULL;
}

const struct jde *shelf_find_job(struct shelf *shelf, const char *jdl, const char *jde,
                                 struct error *error)
{
    if (jdl[0] || !shelf->own) {
        const struct library *library = shelf_find_library(shelf, jdl[0] ? jdl : "DFAULT", error);
        return library ? jde_find(library, jde, error) : NULL;
    }
    const struct library *first = libraries_of(shelf, shelf_own(shelf, error), "the JSL", error);
    const struct jde *job = first ? jde_find(first, jde, error) : NULL;
    for (const struct library *it = first; !job && it && jde[0]; it = it->next)
        job = jde_find(it, jde, &(struct error){""});
    return job;
}
