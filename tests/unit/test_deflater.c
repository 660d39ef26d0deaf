#include <zlib.h>

#include "render/deflater.h"

#include "unit.h"

static unsigned next_random(uint64_t *seed, unsigned limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*seed >> 33) % limit;
}

static void make_table(struct buffer *text, uint64_t *seed)
{
    text->size = 0;
    for (unsigned row = 0; row < 60; row++)
        buffer_printf(text, "PART %08u   BIN %-9u   ON HAND %12u\n", next_random(seed, 100000000),
                      next_random(seed, 10000), next_random(seed, 1000000));
}

/* Few kinds of byte make repeats of every length, and rare line ends make lines of every length. */
static void make_noise(struct buffer *text, uint64_t *seed, size_t size)
{
    unsigned kinds = 1U << next_random(seed, 9);
    unsigned width = 1U << next_random(seed, 12);
    bool ragged = next_random(seed, 2);
    text->size = 0;
    for (size_t i = 1; i <= size; i++) {
        bool ends = ragged ? next_random(seed, width) == 0 : i % width == 0;
        uint8_t byte = ends ? '\n' : (uint8_t)(' ' + next_random(seed, kinds));
        buffer_append(text, &byte, 1);
    }
}

static void assert_unpacks(struct bytes packed, const struct buffer *text)
{
    struct buffer plain = {0};
    uLongf size = text->size + 1;
    uLong used = packed.size;
    assert_int_equal(uncompress2(buffer_reserve(&plain, size), &size, packed.data, &used), Z_OK);
    assert_int_equal(used, packed.size);
    assert_int_equal(size, text->size);
    assert_memory_equal(plain.data, buffer_bytes(text).data, size);
    buffer_free(&plain);
}

TEST(any_text_survives_a_code_learnt_from_any_other)
{
    uint64_t seed = 1;
    for (size_t round = 0; round < 3000; round++) {
        struct tabular tabular = {0};
        struct buffer sample = {0};
        struct buffer text = {0};
        struct buffer packed = {0};
        make_noise(&sample, &seed, next_random(&seed, 4000));
        make_noise(&text, &seed, round);
        assert_true(tabular_learn(&tabular, &sample));
        assert_true(tabular_pack(&tabular, &text, &packed));
        assert_unpacks(buffer_bytes(&packed), &text);
        tabular_free(&tabular);
        buffer_free(&sample);
        buffer_free(&text);
        buffer_free(&packed);
    }
}

TEST(the_tabular_compressor_takes_tables_and_leaves_what_it_would_swell)
{
    uint64_t seed = 1;
    struct deflater deflater = {0};
    struct buffer text = {0};
    for (size_t page = 0; page < 20; page++) {
        make_table(&text, &seed);
        assert_unpacks(deflater_pack(&deflater, &text), &text);
    }
    assert_true(deflater.allowed_ratio > 0);

    text.size = 0;
    for (size_t i = 0; i < 200; i++)
        buffer_text(&text, "no column of this lines up with any other. ");
    for (size_t page = 0; page < 200; page++) {
        struct bytes packed = deflater_pack(&deflater, &text);
        assert_unpacks(packed, &text);
        assert_true(packed.size < text.size / 10);
    }
    assert_true(deflater.allowed_ratio == 0);
    deflater_free(&deflater);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_text_survives_a_code_learnt_from_any_other),
        cmocka_unit_test(the_tabular_compressor_takes_tables_and_leaves_what_it_would_swell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
