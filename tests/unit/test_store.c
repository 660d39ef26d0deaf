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
        if (!(i % 3 == 0   ? store_write
              : i % 3 == 1 ? store_record
                           : store_note)(store, insert, NULL, &error))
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

static void fill(struct db *db, void *rows)
{
    db_run(db,
           "WITH RECURSIVE up (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < ?) "
           "INSERT INTO rows SELECT randomblob(900) FROM up",
           "i", *(const int64_t *)rows);
    db_run(db, "UPDATE rows SET n = randomblob(900)", "");
}

static void check_whole(struct db *db, void *context)
{
    sqlite3_stmt *row = db_query(db, "PRAGMA integrity_check", "");
    *(bool *)context = db_next(db, row) && strcmp(db_text(row, 0), "ok") == 0;
}

/* The largest spill from the cache and are written again, and outgrow what the log's layer holds.
 */
TEST(a_commit_of_any_size_is_all_in_the_log_when_it_returns)
{
    struct store *store = ((struct fixture *)*state)->store;
    struct error error;
    int64_t total = 0;
    for (int64_t rows = 1; rows < 3000; rows *= 3) {
        for (int synced = 0; synced < 2; synced++) {
            bool whole = false;
            assert_true((synced ? store_write : store_note)(store, fill, &rows, &error));
            total += rows;
            assert_int_equal(rows_in(store), total);
            assert_true(store_read(store, check_whole, &whole, &error) && whole);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(
            a_transaction_that_fails_leaves_nothing_and_spoils_no_later_one, set_up, tear_down),
        cmocka_unit_test_setup_teardown(writes_that_share_a_commit_are_each_made_once, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_commit_of_any_size_is_all_in_the_log_when_it_returns,
                                        set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
