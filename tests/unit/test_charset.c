#include "tape/charset.h"

#include "unit.h"

static void assert_same_tables(const char *built_in, const char *from_iconv)
{
    struct charset ours;
    struct charset theirs;
    struct error error;
    assert_true(charset_load(&ours, built_in, &error));
    assert_true(charset_load(&theirs, from_iconv, &error));
    assert_memory_equal(ours.unicode, theirs.unicode, sizeof ours.unicode);
    assert_memory_equal(ours.plain, theirs.plain, sizeof ours.plain);
    assert_int_equal(ours.blank, theirs.blank);
    assert_int_equal(ours.code, theirs.code);
}

TEST(the_built_in_code_pages_are_those_of_iconv)
{
    assert_same_tables("037", "IBM037");
    assert_same_tables("1252", "WINDOWS-1252");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_built_in_code_pages_are_those_of_iconv),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
