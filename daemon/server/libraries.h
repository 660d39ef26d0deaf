/* The JSL libraries that the daemon offers. They are the loop's, and are read again off it. */
#pragma once

#include <uv.h>

#include "jsl/shelf.h"
#include "spool/spool.h"

struct libraries_version {
    json_t *contents; /* of a shelf */
    json_t *problems; /* an array of sentences, one for each file that was faulty */
    int64_t id;       /* under which the queue has the contents */
};

/* Zeroed, it can be closed. */
struct libraries {
    const char *directory; /* "" for none */
    struct spool *spool;
    struct libraries_version current;

    uv_work_t work;
    struct libraries_version next;
    bool reloading;
    bool wanted_again;
};

/* A faulty file is logged and left out. */
bool libraries_open(struct libraries *libraries, const char *directory, struct spool *spool,
                    struct error *error);

/* A faulty file is logged, and stays as it was. */
void libraries_reload(struct libraries *libraries, uv_loop_t *loop);
void libraries_close(struct libraries *libraries);

/* Logs each faulty file. False if there is any. */
bool libraries_check(const char *directory, struct error *error);

/* {"libraries": [{"name", "file"}], "problems": [...]} */
json_t *libraries_json(const struct libraries *libraries);
