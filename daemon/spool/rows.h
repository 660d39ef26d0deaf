/* Rows as JSON objects, keyed by the names of their columns. A name that ends in '?' is that of a
 * boolean, and one that ends in '!' that of a column which holds JSON. */
#pragma once

#include "base/json.h"
#include "spool/db.h"

#define ROWS_TIME(column) "strftime('%Y-%m-%dT%H:%M:%SZ', " column ", 'unixepoch')"

/* False if there is no next row. `*object` is NULL if memory ran out. */
bool rows_next(struct db *db, sqlite3_stmt *rows, json_t **object);

/* An array of the rest, or NULL. */
json_t *rows_all(struct db *db, sqlite3_stmt *rows);
