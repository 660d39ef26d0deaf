/* The jobs' files in a spool directory. docs/spool.md gives their names, and the order in which
 * they reach the disk. */
#pragma once

#include <stdint.h>

#include "base/files.h"

#define LAYOUT_DATABASE "queue.db"

enum area {
    AREA_INCOMING, /* where a file without a row was never acknowledged, and may be deleted */
    AREA_JOBS,
};

/* Whether layout_prepare has been there. */
bool layout_exists(const char *spool);

/* Makes the areas, durably. */
bool layout_prepare(const char *spool, struct error *error);

/* A job's parts are its volumes, from 1, and this. Only volumes are ever incoming. */
enum { LAYOUT_PAGES = 0 };

bool layout_file(const char *spool, enum area area, int64_t id, unsigned part, char path[PATH_MAX],
                 struct error *error);

/* For reading, in whichever area it is. A failure leaves errno set. */
FILE *layout_open(const char *spool, int64_t id, unsigned part, struct error *error);

/* Gives an incoming job one of another job's volumes. */
bool layout_share_volume(const char *spool, int64_t from, int64_t to, unsigned volume,
                         struct error *error);

/* Makes the area's directory entries durable. */
bool layout_sync(const char *spool, enum area area, struct error *error);

/* Moves a volume whose job has a row to AREA_JOBS, if it is not there yet. */
bool layout_adopt(const char *spool, int64_t id, unsigned volume, struct error *error);

/* Removes a job's files from the area. */
void layout_remove(const char *spool, enum area area, int64_t id, unsigned volumes);

/* Calls `visit` for each volume in the area, while that is true. */
bool layout_list(const char *spool, enum area area,
                 bool (*visit)(void *context, int64_t id, unsigned volume, struct error *error),
                 void *context, struct error *error);
