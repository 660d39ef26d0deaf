/* The spool directory: its lock, its layout, and the signal by which its threads wake each other.
 * docs/spool.md gives the order in which things reach the disk. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/files.h"
#include "spool/store.h"

struct spool {
    const char *path;
    int lock_fd;
    struct store *store;
    int64_t last_id; /* the loop's alone */

    atomic_bool stopping;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t generation; /* how often the queue has changed */
};

/* Creates the spool if need be, locks it, and puts back in the queue whatever an earlier daemon
 * left unfinished. `path` must outlive it. It must be closed even if this fails. */
bool spool_open(struct spool *spool, const char *path, struct error *error);
void spool_close(struct spool *spool);

/* Takes a new job id and makes its directory under incoming/. */
bool spool_admit(struct spool *spool, int64_t *id, struct error *error);

/* The path of a volume, numbered from 1, while it is incoming and afterwards. */
bool spool_incoming_path(const struct spool *spool, int64_t id, unsigned volume,
                         char path[PATH_MAX], struct error *error);
bool spool_volume_path(const struct spool *spool, int64_t id, unsigned volume, char path[PATH_MAX],
                       struct error *error);
bool spool_pages_path(const struct spool *spool, int64_t id, char path[PATH_MAX],
                      struct error *error);

/* Makes an upload durable, with the directory entries that lead to it. */
bool spool_sync_incoming(const struct spool *spool, int64_t id, unsigned volumes,
                         struct error *error);

/* Removes an upload that has no row in the queue. */
void spool_discard(const struct spool *spool, int64_t id);

/* Removes the files of a job whose row has been deleted. */
void spool_remove(const struct spool *spool, int64_t id);

/* Moves an upload that has a row to jobs/, if it is not there yet. */
bool spool_adopt(const struct spool *spool, int64_t id, struct error *error);

/* Makes a job's page file durable, with the directory entries that lead to it. */
bool spool_sync_pages(const struct spool *spool, int64_t id, struct error *error);

/* Opens a job's page file for reading. */
FILE *spool_open_pages(const struct spool *spool, int64_t id, struct error *error);

/* A thread takes the generation, looks for work, and if there is none waits for a later one. */
uint64_t spool_generation(struct spool *spool);
void spool_await_change(struct spool *spool, uint64_t generation);
void spool_announce_change(struct spool *spool);

/* Waits that long, or until the daemon stops. */
void spool_pause(struct spool *spool, unsigned seconds);

/* Ends every wait, now and later. */
void spool_stop(struct spool *spool);
