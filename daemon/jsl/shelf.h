/* A shelf: the libraries that a job can name, and the font table. It holds them as source, in a
 * JSON value that can be stored, and compiles one when it is first wanted. */
#pragma once

#include "jsl/jde.h"

/* The key under which a job's own source stands. Its libraries come before any others. */
#define SHELF_OWN "(own)"

struct shelf {
    /* {"fonts": text, "files": {file name: deck}, "libraries": {NAME: file name}}. It is shared
     * between shelves, so it is replaced and never changed. */
    json_t *contents;
    char *own;              /* the job's own deck, or NULL */
    struct buffer compiled; /* what has been compiled so far */
    /* The diagnostics of the source that last failed to compile, or NULL. */
    json_t *faults;
    /* Set it after shelf_open; NULL for the usual ones. They bind what a job brings: its own
     * source, its DJDEs and its copies. Libraries are the administrator's, and have the widest. */
    const struct limits *limits;
};

/* Contents with the libraries that are built in, or NULL. */
json_t *shelf_shipped(void);

/* New contents: `base` with the *.jsl files and the fonts.tab of a directory laid over it. A file
 * that is faulty goes to `complain`, and stays as it is in `previous`, which may be NULL. NULL
 * if the directory cannot be read. */
json_t *shelf_read_directory(const json_t *base, const json_t *previous, const char *directory,
                             void (*complain)(void *context, const char *message), void *context,
                             struct error *error);

/* Takes the reference to `contents`, and copies `own`, which may be NULL. It must be closed even
 * if this fails. */
bool shelf_open(struct shelf *shelf, json_t *contents, const char *own, struct error *error);
void shelf_close(struct shelf *shelf);

struct bytes shelf_fonts(const struct shelf *shelf);

/* The compilation of the job's own source, whatever its errors. */
const struct compilation *shelf_own(struct shelf *shelf, struct error *error);

/* By the name of a library or of its file. It lasts as long as the shelf. */
const struct library *shelf_find_library(struct shelf *shelf, const char *name,
                                         struct error *error);

/* With an empty `jdl`: in the job's own source, or if it has none in DFAULT. */
const struct jde *shelf_find_job(struct shelf *shelf, const char *jdl, const char *jde,
                                 struct error *error);
