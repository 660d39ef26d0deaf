/* The queue's database, shared between threads. */
#pragma once

#include "spool/db.h"

struct store;

typedef void store_transaction(struct db *db, void *context);

/* After each commit it is told of the rows of `jobs` that were added, changed or deleted. */
typedef void store_observer(void *context, int64_t job);

/* Creates the database, or migrates it; schema_vet must have passed it. `observe` may be NULL. */
struct store *store_open(const char *path, store_observer *observe, void *context,
                         struct error *error);
void store_close(struct store *store);

/* Returns once the transaction is on disk. Those that arrive while another is being synced share
 * the next commit, and may run on the thread of any of their callers. */
bool store_write(struct store *store, store_transaction *run, void *context, struct error *error);

/* The same for the daemon's own work, which waits a moment to share a commit if senders are busy.
 */
bool store_record(struct store *store, store_transaction *run, void *context, struct error *error);

/* And that without the sync, for what can be done again: it survives the daemon's death at once,
 * and a loss of power after the next commit that is synced. */
bool store_note(struct store *store, store_transaction *run, void *context, struct error *error);

/* Sees one committed state, and never waits for another transaction. */
bool store_read(struct store *store, store_transaction *run, void *context, struct error *error);

/* Gives the disk back, now rather than soon, the room that deletions have freed. */
void store_shrink(struct store *store);
