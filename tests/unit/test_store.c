#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "spool/store.h"

#include "unit.h"

enum { THREADS = 8, WRITES = 50 };

struct fixture {
    char path[32];
    struct store *store;
};

static void create(struct db *db, void *context)
{
    (void)context;
    db_run(db, "CREATE TABLE rows (n INTEGER)", "");
}

static void insert(struct db *db, void *context)
{
    db_run(db, "INSERT INTO rows VALUES (?)", "i", (int64_t)1);
    if (context)
        db_run(db, "INSERT INTO nowhere VALUES (1)", "");
}

static void count(struct db *db, void *context)
{
    sqlite3_stmt *row = db_query(db, "SELECT count(*) FROM rows", "");
    *(int *)context = db_next(db, row) ? sqlite3_column_int(row, 0) : -1;
}

static int rows_in(struct store *store)
{
    struct error error;
    int rows = -1;
    assert_true(store_read(store, count, &rows, &error));
    return rows;
}

static int set_up(void **state)
{
    static struct fixture fixture;
    struct error error;
    fixture = (struct fixture){.path = "store-XXXXXX"};
    close(mkstemp(fixture.path));
    fixture.store = store_open(fixture.path, NULL, NULL, &error);
    *state = &fixture;
    return !(fixture.store && store_write(fixture.store, create, NULL, &error));
}

static int tear_down(void **state)
{
    struct fixture *fixture = *state;
    store_close(fixture->store);
    return unlink(fixture->path);
}

TEST(a_transaction_that_fails_leaves_nothing_and_spoils_no_later_one)
{
    struct store *store = ((struct fixture *)*state)->store;
    struct error error;
    assert_false(store_write(store, insert, store, &error));
    assert_non_null(strstr(error.message, "nowhere"));
    assert_int_equal(rows_in(store), 0);
    assert_true(store_write(store, insert, NULL, &error));
    assert_int_equal(rows_in(store), 1);
}

static void *write_many(void *store)
{
    struct error error;
    for (int i = 0; i < WRITES; i++) {
        if (!store_write(store, insert, NULL, &error))
            return NULL;
    }
    return store;
}

TEST(writes_that_share_a_commit_are_each_made_once)
{
    struct store *store = ((struct fixture *)*state)->store;
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, write_many, store), 0);
    for (int i = 0; i < THREADS; i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    assert_int_equal(rows_in(store), THREADS * WRITES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(
            a_transaction_that_fails_leaves_nothing_and_spoils_no_later_one, set_up, tear_down),
        cmocka_unit_test_setup_teardown(writes_that_share_a_commit_are_each_made_once, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
