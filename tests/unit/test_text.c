#include "base/text.h"

#include "unit.h"

TEST(every_character_survives_utf8)
{
    for (uint32_t character = 0; character <= 0x10FFFF; character++) {
        uint8_t encoded[UTF8_MAX];
        struct bytes text = {encoded, utf8_put(encoded, character)};
        bool surrogate = character >= 0xD800 && character <= 0xDFFF;
        size_t at = 0;
        assert_int_equal(utf8_next(text, &at), surrogate ? UTF8_INVALID : character);
        assert_int_equal(at, surrogate ? 1 : text.size);
    }
}

TEST(overlong_and_cut_sequences_are_invalid)
{
    static const char *const malformed[] = {"\xC0\x80", "\xE0\x80\xAF", "\xE2\x82", "\x80",
                                            "\xF4\x90\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        size_t at = 0;
        assert_int_equal(utf8_next(bytes_of(malformed[i]), &at), UTF8_INVALID);
    }
}

TEST(a_copy_is_safe_to_show_and_ends_between_characters)
{
    char out[6];
    text_copy(out, sizeof out, "a\x1B\xFF\xC2\x9B");
    assert_string_equal(out, "a???");
    text_copy(out, sizeof out, "abc\xE2\x82\xAC");
    assert_string_equal(out, "abc");
}

TEST(a_number_is_all_of_its_text_and_in_range)
{
    static const char *const wrong[] = {"", "-", " 1", "+1", "1x", "11", "99999999999999999999"};
    int64_t value = 0;
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(text_number(wrong[i], -10, 10, &value));
    assert_true(text_number("-010", -10, 10, &value));
    assert_int_equal(value, -10);
}

TEST(a_span_is_never_read_outside)
{
    struct bytes span = bytes_slice(bytes_of("abcdef"), 1, 2);
    assert_int_equal(bytes_be32(span, 0), 0x62630000);
    assert_int_equal(bytes_slice(span, 1, SIZE_MAX).size, 1);
    assert_int_equal(bytes_from(span, SIZE_MAX).size, 0);
    assert_false(bytes_starts(span, bytes_of("bcd")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_character_survives_utf8),
        cmocka_unit_test(overlong_and_cut_sequences_are_invalid),
        cmocka_unit_test(a_copy_is_safe_to_show_and_ends_between_characters),
        cmocka_unit_test(a_number_is_all_of_its_text_and_in_range),
        cmocka_unit_test(a_span_is_never_read_outside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
