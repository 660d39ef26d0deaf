/* An open spool: its lock, its database, and the signal by which its threads wake each other. */
#pragma once

#include <semaphore.h>

#include "spool/layout.h"
#include "spool/news.h"
#include "spool/store.h"

/* What a thread waits for. Each hears only of its own work, since waking the others would cost a
 * small job more than its decoding. */
enum calling { CALLING_DECODE, CALLING_PRINT, CALLING_EXPIRE };

struct bell {
    enum calling calling;
    const char *printer; /* for CALLING_PRINT */
    atomic_bool rung, awaited;
    sem_t ringing;
    LIST_ENTRY(bell) link;
};

struct spool {
    const char *path;
    char database[PATH_MAX];
    int64_t inline_limit; /* the size of database from which no part is kept inline */
    int lock_fd;
    struct store *store;
    int64_t last_id; /* the loop's alone */
    struct news news;

    /* Since the daemon started. */
    _Atomic uint64_t jobs_accepted, bytes_accepted, pages_decoded;

    _Atomic int64_t last_claimed; /* no worker need be woken for that job */

    atomic_bool stopping;
    pthread_mutex_t lock;
    pthread_cond_t stopped;
    LIST_HEAD(, bell) bells;
    _Atomic uint64_t generation; /* how often a job in hand may have been taken from its thread */
};

/* Creates the spool if need be, locks it, and puts back in the queue whatever an earlier daemon
 * left unfinished. `path` must outlive it. It must be closed even if this fails. */
bool spool_open(struct spool *spool, const char *path, int64_t inline_limit, struct error *error);
void spool_close(struct spool *spool);

/* A new job's id. */
int64_t spool_admit(struct spool *spool);

/* What an ordinary user may still write on its file system. */
uint64_t spool_free_bytes(const struct spool *spool);

/* A thread hangs up its bell, and then looks for work and, if there is none, waits for the bell to
 * have rung since the last wait: for ever, if `seconds` is below zero. */
void spool_hang_bell(struct spool *spool, struct bell *bell);
void spool_await_bell(struct spool *spool, struct bell *bell, int64_t seconds);
void spool_take_down_bell(struct spool *spool, struct bell *bell);

/* `printer` NULL is every one. */
void spool_ring(struct spool *spool, enum calling calling, const char *printer);

/* For work that one thread can do: rings one that is idle, or else all. */
void spool_ring_one(struct spool *spool, enum calling calling);

/* After an operator's change: rings every bell, and has work in hand look at its job again. */
void spool_announce_change(struct spool *spool);

/* Waits that long, or until the daemon stops. */
void spool_pause(struct spool *spool, unsigned seconds);

/* Ends every wait, now and later. */
void spool_stop(struct spool *spool);
