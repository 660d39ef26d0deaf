/* The database's format: whether a file has it, and bringing one up to date. */
#pragma once

#include "spool/db.h"

/* Reads all of the database and changes none of it. One that is damaged, of another program or from
 * a later version is refused. `*blank` is set if it is missing or has no tables yet. */
bool schema_vet(const char *path, bool *blank, struct error *error);

/* Applies the files of schema/ that it lacks, each in one transaction. */
bool schema_migrate(struct db *db, struct error *error);
