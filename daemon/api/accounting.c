#include "api/accounting.h"

#include "base/text.h"
#include "server/download.h"
#include "spool/accounts.h"

enum { BY_GROUPING, BY_FROM, BY_TO }; /* its parameters */
enum { DAY = 86400 };

struct ledger {
    const struct accounts_grouping *grouping;
    FILE *out;
    size_t rows;
    bool failed;
};

static void put_json(void *context, const json_t *row)
{
    struct ledger *ledger = context;
    (void)fputs(ledger->rows++ ? ",\n" : "\n", ledger->out);
    ledger->failed |= !row || json_dumpf(row, ledger->out, 0) != 0;
}

/* A spreadsheet would run a cell that starts like a formula, and shows it as text after an
 * apostrophe. */
static void put_cell(FILE *out, const char *text)
{
    char first = text[strspn(text, " ")];
    (void)fputs(first && strchr("=+-@", first) ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"')
            (void)fputc('"', out);
        (void)fputc(*text, out);
    }
    (void)fputc('"', out);
}

static void put_csv(void *context, const json_t *row)
{
    struct ledger *ledger = context;
    char column[32];
    ledger->failed |= !row;
    for (const char *list = ledger->grouping->columns;
         text_next_item(&list, column, sizeof column);) {
        const json_t *value = json_object_get(row, column);
        if (json_is_integer(value))
            (void)fprintf(ledger->out, "%lld", json_integer_value(value));
        else if (json_is_string(value))
            put_cell(ledger->out, json_string_value(value));
        (void)fputs(*list ? "," : "\r\n", ledger->out);
    }
}

/* Leaves `*seconds` alone if the parameter is not given. */
static bool read_day(struct exchange *exchange, size_t parameter, int64_t offset, int64_t *seconds)
{
    const char *value = exchange->values[parameter];
    struct tm day = {0};
    const char *rest = strptime(value, "%Y-%m-%d", &day);
    int asked = day.tm_mday;
    time_t start = timegm(&day);
    if (rest && !rest[0] && day.tm_mday == asked && strlen(value) == strlen("1978-01-21"))
        *seconds = start + offset;
    else if (value[0])
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "%s '%.60s': expected a day, such as 1978-01-21",
                      exchange->route->parameters[parameter], value);
    return !exchange->status;
}

static bool write_table(struct spool *spool, struct accounts_query *query, bool csv,
                        struct error *error)
{
    struct ledger *ledger = query->context;
    query->take = csv ? put_csv : put_json;
    if (csv)
        (void)fprintf(ledger->out, "%s\r\n", query->grouping->columns);
    else
        (void)fprintf(ledger->out, "{\"by\": \"%s\", \"accounts\": [", query->grouping->name);
    bool ok = accounts_read(spool, query, error);
    (void)fputs(csv ? "" : "]}\n", ledger->out);
    return ok && (!ledger->failed || fail_errno(error, "cannot write the accounts"));
}

void accounting_send(struct exchange *exchange)
{
    const char *by = exchange->values[BY_GROUPING];
    struct ledger ledger = {.grouping = accounts_find_grouping(by[0] ? by : "job")};
    struct accounts_query query = {ledger.grouping, 0, INT64_MAX, .context = &ledger};
    if (!ledger.grouping)
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST,
                      "by '%.60s': expected job, department or printer", by);
    if (!ledger.grouping || !read_day(exchange, BY_FROM, 0, &query.from) ||
        !read_day(exchange, BY_TO, DAY, &query.until))
        return;

    struct spool *spool = exchange->service->spool;
    bool csv = exchange->route->argument;
    struct error error;
    char name[64];
    text_format(name, sizeof name, "accounts-by-%s.%s", ledger.grouping->name,
                csv ? "csv" : "json");
    ledger.out = files_scratch(spool->path, &error);
    if (ledger.out && write_table(spool, &query, csv, &error))
        download_reply(exchange, ledger.out,
                       &(struct download){csv ? "text/csv; charset=utf-8" : "application/json",
                                          name, !csv, NULL});
    else
        reply_failure(exchange, &error);
    if (ledger.out)
        (void)fclose(ledger.out);
}
