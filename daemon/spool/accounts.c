#include "spool/accounts.h"

#include "spool/rows.h"

#define SUMS "sum(reports) AS reports, sum(pages) AS pages"
#define PERIOD " FROM accounts WHERE time >= ? AND time < ? GROUP BY "

static const struct accounts_grouping groupings[] = {
    {"job", "job,name,owner,department,printer,reports,pages,time",
     "SELECT job, name, nullif(owner, '') AS owner, nullif(department, '') AS department, "
     "printer, " SUMS ", " ROWS_TIME("min(time)") " AS time" PERIOD "job, printer, department"},
    {"department", "department,jobs,reports,pages",
     "SELECT nullif(department, '') AS department, count(DISTINCT job) AS jobs, " SUMS PERIOD "1"},
    {"printer", "printer,jobs,reports,pages",
     "SELECT printer, count(DISTINCT job) AS jobs, " SUMS PERIOD "1"},
};

const struct accounts_grouping *accounts_find_grouping(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(groupings); i++) {
        if (strcmp(groupings[i].name, name) == 0)
            return &groupings[i];
    }
    return NULL;
}

static void read_rows(struct db *db, void *context)
{
    const struct accounts_query *query = context;
    sqlite3_stmt *rows = db_query(db, query->grouping->sql, "ii", query->from, query->until);
    for (json_t *row; rows_next(db, rows, &row); json_decref(row))
        query->take(query->context, row);
}

bool accounts_read(struct spool *spool, struct accounts_query *query, struct error *error)
{
    return store_read(spool->store, read_rows, query, error);
}
