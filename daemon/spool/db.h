/* A connection to the database. The first failure is kept and fails the transaction, so its
 * statements need no checks of their own. */
#pragma once

#include <sqlite3.h>

#include "base/buffer.h"
#include "base/error.h"

/* Zeroed, it can be closed. */
struct db {
    sqlite3 *handle;
    struct buffer prepared;
    bool failed;
    struct error error;
};

/* `flags` are SQLite's. It must be closed even if this fails. */
bool db_open(struct db *db, const char *path, int flags, struct error *error);
void db_close(struct db *db);

/* `sql` must be a literal. `types` has a letter for each parameter: 'i' for an int64_t, 's' for
 * a string or NULL, 'b' for a struct buffer, by address, which must last until the statement has
 * run. The statement belongs to the connection, and is NULL after a failure. */
sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...);

/* Steps to the next row. False when there is none. */
bool db_next(struct db *db, sqlite3_stmt *statement);

#define db_run(db, ...) db_next(db, db_query(db, __VA_ARGS__))

/* Any number of statements, which are not kept. */
void db_execute(struct db *db, const char *sql);

/* A text column, "" for NULL; it lasts until the next step. */
const char *db_text(sqlite3_stmt *statement, int column);

/* Replaces what `copy` holds with a column's bytes. False fails the transaction. */
bool db_copy(struct db *db, sqlite3_stmt *statement, int column, struct buffer *copy);

/* Of a transaction that writes. */
void db_begin(struct db *db);
void db_commit(struct db *db);

/* Ends every statement, and hands over the failure if there was one. */
bool db_settle(struct db *db, struct error *error);
