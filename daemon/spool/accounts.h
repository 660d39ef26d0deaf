/* What has been delivered, added up. */
#pragma once

#include "spool/spool.h"

struct accounts_grouping {
    const char *name;
    const char *columns; /* between commas */
    const char *sql;
};

/* NULL if there is none of that name. */
const struct accounts_grouping *accounts_find_grouping(const char *name);

struct accounts_query {
    const struct accounts_grouping *grouping;
    int64_t from, until; /* seconds since 1970; `until` is left out */
    /* Gets each row as an object with those columns, or NULL when memory runs out. */
    void (*take)(void *context, const json_t *row);
    void *context;
};

bool accounts_read(struct spool *spool, struct accounts_query *query, struct error *error);
