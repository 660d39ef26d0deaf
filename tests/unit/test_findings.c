#include "base/finding.h"
#include "base/json.h"

#include "unit.h"

TEST(repeats_are_counted_and_none_is_lost)
{
    struct findings findings = {0};
    for (uint32_t file = 1; file <= 1000; file++) {
        for (uint64_t record = 1; record <= 10; record++)
            note_error(&findings, "same", (struct place){1, file, 1, record, file}, "again");
    }
    json_t *list = findings_json(&findings);
    int64_t total = 0;
    for (size_t i = 0; i < json_array_size(list); i++)
        total += json_number_at(json_array_get(list, i), "count");
    assert_int_equal(json_array_size(list), 100);
    assert_int_equal(total, 10000);
    assert_int_equal(findings.errors, 10000);
    json_decref(list);
    findings_free(&findings);
}

TEST(findings_come_in_the_order_of_the_tape)
{
    struct findings findings = {0};
    note_info(&findings, "d", (struct place){0}, "nowhere");
    note_info(&findings, "c", (struct place){.volume = 2, .offset = 0}, "second volume");
    note_info(&findings, "b", (struct place){.volume = 1, .offset = 90}, "later");
    note_info(&findings, "a", (struct place){.volume = 1, .offset = 0}, "first");
    json_t *list = findings_json(&findings);
    for (size_t i = 0; i < 4; i++)
        assert_int_equal(json_text_at(json_array_get(list, i), "code")[0], 'a' + i);
    assert_int_equal(json_number_at(json_array_get(list, 0), "offset"), 0);
    assert_true(json_is_null(json_object_get(json_array_get(list, 3), "offset")));
    json_decref(list);
    findings_free(&findings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeats_are_counted_and_none_is_lost),
        cmocka_unit_test(findings_come_in_the_order_of_the_tape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
