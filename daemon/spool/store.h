/* The SQLite database: opening, migration, and transactions from any thread. */
#pragma once

#include <sqlite3.h>
#include <stdint.h>

#include "base/error.h"

struct store;

/* A connection, lent to a transaction. The first failure is kept and fails the transaction, so
 * its statements need no checks of their own. */
struct db;

typedef void store_transaction(struct db *db, void *context);

/* Creates the database, or migrates it to this version. One from a later version, or of another
 * program, is refused untouched. */
struct store *store_open(const char *path, struct error *error);
void store_close(struct store *store);

/* Returns once the transaction is on disk. Those that arrive while another is being synced share
 * the next commit, and may run on the thread of any of their callers. */
bool store_write(struct store *store, store_transaction *run, void *context, struct error *error);

/* Sees one committed state, and never waits for a writer. */
bool store_read(struct store *store, store_transaction *run, void *context, struct error *error);

/* `sql` must be a literal. `types` has a letter for each parameter: 'i' for an int64_t, 's' for
 * a string or NULL. The statement belongs to the connection, and is NULL after a failure. */
sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...);

/* Steps to the next row. False when there is none. */
bool db_next(struct db *db, sqlite3_stmt *statement);

#define db_run(db, ...) db_next(db, db_query(db, __VA_ARGS__))

/* A text column, "" for NULL; it lasts until the next step. */
const char *db_text(sqlite3_stmt *statement, int column);
