/* A layer between SQLite and its write-ahead log's file. SQLite makes two system calls for each
 * page, which cost a small job more than its decoding; here a commit's pages are one write. */
#pragma once

#include <sqlite3.h>
#include <stdbool.h>

/* Registers the layer, once, and gives its name for sqlite3_open_v2. */
const char *wal_vfs(void);

/* True just before COMMIT, and false after it. The pages are written with the last of them, so
 * before any reader is shown them, and a failure fails the commit. */
void wal_gather(sqlite3 *connection, bool gathering);

/* Between transactions. A failed sync may have left a hole in the log on disk, and after a loss of
 * power nothing beyond a hole is read; so if there was one, this starts a new log. Gives SQLite's
 * status. */
int wal_mend(sqlite3 *connection);
