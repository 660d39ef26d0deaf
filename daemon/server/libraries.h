/* The JSL libraries that the daemon offers. They are the loop's, and are read again off it. */
#pragma once

#include <uv.h>

#include "config/config.h"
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
    void (*reloaded)(void);
    bool reloading;
    bool wanted_again;
};

/* A faulty file is logged and left out. */
bool libraries_open(struct libraries *libraries, const struct config *config, struct spool *spool,
                    struct error *error);

/* A faulty file is logged, and stays as it was. */
void libraries_reload(struct libraries *libraries, uv_loop_t *loop, void (*reloaded)(void));
void libraries_close(struct libraries *libraries);

/* Logs each faulty file. False if there is any, or an input names a job that is in none. */
bool libraries_check(const struct config *config, struct error *error);

/* The present ones, for any thread to turn into {"libraries": [{"name", "file", "jobs"}],
 * "problems"}. */
json_t *libraries_snapshot(const struct libraries *libraries);
json_t *libraries_json(const json_t *snapshot);
