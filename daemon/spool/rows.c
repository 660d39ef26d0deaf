#include "spool/rows.h"

static json_t *value_of(sqlite3_stmt *row, int column, char mark)
{
    int type = sqlite3_column_type(row, column);
    return mark == '?'              ? json_boolean(sqlite3_column_int(row, column))
           : mark == '!'            ? json_loads(db_text(row, column), 0, NULL)
           : type == SQLITE_INTEGER ? json_integer(sqlite3_column_int64(row, column))
           : type == SQLITE_NULL    ? json_null()
                                    : json_string(db_text(row, column));
}

bool rows_next(struct db *db, sqlite3_stmt *rows, json_t **object)
{
    if (!db_next(db, rows))
        return false;
    *object = json_object();
    for (int i = 0; i < sqlite3_column_count(rows); i++) {
        const char *name = sqlite3_column_name(rows, i);
        size_t length = strcspn(name, "?!");
        if (json_object_setn_new_nocheck(*object, name, length, value_of(rows, i, name[length])) !=
            0) {
            json_decref(*object);
            *object = NULL;
        }
    }
    return true;
}

json_t *rows_all(struct db *db, sqlite3_stmt *rows)
{
    json_t *array = json_array();
    for (json_t *object; rows_next(db, rows, &object);)
        json_push(&array, object);
    return array;
}
