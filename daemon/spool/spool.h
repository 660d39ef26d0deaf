/* An open spool: its lock, its database, and the signal by which its threads wake each other. */
#pragma once

#include "spool/layout.h"
#include "spool/news.h"
#include "spool/store.h"

struct spool {
    const char *path;
    int lock_fd;
    struct store *store;
    int64_t last_id; /* the loop's alone */
    struct news news;

    /* Since the daemon started. */
    _Atomic uint64_t jobs_accepted, bytes_accepted, pages_decoded;

    atomic_bool stopping;
    pthread_mutex_t lock;
    pthread_cond_t changed, stopped;
    uint64_t generation; /* how often the queue has changed */
};

/* Creates the spool if need be, locks it, and puts back in the queue whatever an earlier daemon
 * left unfinished. `path` must outlive it. It must be closed even if this fails. */
bool spool_open(struct spool *spool, const char *path, struct error *error);
void spool_close(struct spool *spool);

/* A new job's id. */
int64_t spool_admit(struct spool *spool);

/* What an ordinary user may still write on its file system. */
uint64_t spool_free_bytes(const struct spool *spool);

/* A thread takes the generation, looks for work, and if there is none waits for a later one. */
uint64_t spool_generation(struct spool *spool);
void spool_await_change(struct spool *spool, uint64_t generation);
void spool_announce_change(struct spool *spool);

/* The same wait, for no longer than that. */
void spool_await_change_within(struct spool *spool, uint64_t generation, int64_t seconds);

/* Waits that long, or until the daemon stops. */
void spool_pause(struct spool *spool, unsigned seconds);

/* Ends every wait, now and later. */
void spool_stop(struct spool *spool);
