#include <stdlib.h>

#include "base/scan.h"

#include "unit.h"

enum { LONGEST = 140 };

/* On the heap and of the exact size, so that a sanitizer sees any access beyond it. */
static uint8_t *filled(size_t size, unsigned first, unsigned step)
{
    uint8_t *data = malloc(size ? size : 1);
    assert_non_null(data);
    for (size_t i = 0; i < size; i++)
        data[i] = (uint8_t)(first + i * step);
    return data;
}

TEST(translation_is_the_same_with_and_without_vectors)
{
    uint8_t *table = filled(256, 11, 37);
    for (size_t size = 0; size <= LONGEST; size++) {
        for (unsigned first = 0; first < 256; first++) {
            uint8_t *text = filled(size, first, 7);
            uint8_t *fast = filled(size, 0, 0);
            uint8_t portable[LONGEST];
            assert_int_equal(scan_translate(table, (struct bytes){text, size}, fast),
                             scan_translate_portably(table, (struct bytes){text, size}, portable));
            assert_memory_equal(fast, portable, size);
            free(text);
            free(fast);
        }
    }
    free(table);
}

TEST(one_byte_is_noticed_wherever_it_is)
{
    static const uint8_t wanted[] = {'(', ')', 0xDC};
    uint8_t table[256] = {['('] = 0x80, [')'] = 0xFF, [0xDC] = 0x80};
    uint8_t out[LONGEST];
    for (size_t size = 0; size <= LONGEST; size++) {
        uint8_t *data = filled(size, 'x', 0);
        struct bytes text = {data, size};
        assert_false(scan_has_any(text, wanted) || scan_has_any_portably(text, wanted));
        assert_true(scan_translate(table, text, out));
        for (size_t at = 0; at < size; at++) {
            data[at] = wanted[(at + size) % COUNT_OF(wanted)];
            assert_true(scan_has_any(text, wanted) && scan_has_any_portably(text, wanted));
            assert_false(scan_translate(table, text, out));
            data[at] = 'x';
        }
        free(data);
    }
}

TEST(comparison_is_the_same_with_and_without_vectors)
{
    uint8_t *one = filled(SCAN_WIDTH, 0, 5);
    uint8_t *other = filled(SCAN_WIDTH, 0, 5);
    for (unsigned at = 0; at < SCAN_WIDTH; at++) {
        other[at] ^= 0x80;
        assert_int_equal(scan_equal(one, other), ~(UINT64_C(1) << at));
        assert_int_equal(scan_equal_portably(one, other), ~(UINT64_C(1) << at));
        other[at] ^= 0x80;
    }
    free(one);
    free(other);
}

TEST(runs_of_any_length_are_trimmed_and_counted)
{
    for (size_t size = 1; size <= 600; size++) {
        uint8_t *data = filled(size, ' ', 0);
        struct bytes text = {data, size};
        assert_int_equal(bytes_trim(text, ' ').size, 0);
        data[size / 3] = 'x';
        assert_int_equal(bytes_trim(text, ' ').size, size / 3 + 1);
        assert_int_equal(bytes_count(text, ' '), size - 1);
        free(data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(translation_is_the_same_with_and_without_vectors),
        cmocka_unit_test(one_byte_is_noticed_wherever_it_is),
        cmocka_unit_test(comparison_is_the_same_with_and_without_vectors),
        cmocka_unit_test(runs_of_any_length_are_trimmed_and_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
