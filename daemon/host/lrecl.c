#include "host/lrecl.h"

#include "host/tally.h"

enum { SHORTEST = 16, LONGEST_USUAL = 255, LONGEST = 512, COMPARED = 32 * 1024 };

static const size_t usual[] = {133, 121, 132, 81, 137, 145, 151, 134, 120, 80};

static bool is_usual(size_t length)
{
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if (usual[i] == length)
            return true;
    }
    return false;
}

/* How strictly a length must divide the blocks. Each is tried only if the one before finds none. */
enum strictness {
    EXACTLY,
    NEARLY,  /* allowing for a stray byte, for fill and for the odd damaged block */
    CUT_OFF, /* a plain file may stop anywhere */
};

static bool divides(const struct layout *layout, const struct sample *sample, size_t length,
                    enum strictness strictness)
{
    if (layout->unframed) {
        struct bytes data = buffer_bytes(&sample->data);
        data = strictness == EXACTLY ? data
                                     : bytes_trim(bytes_trim(bytes_trim(data, 0x1A), '\n'), '\r');
        return !sample->whole || data.size % length == 0 ||
               (strictness == CUT_OFF && data.size > 3 * length);
    }
    size_t count = sample_count(sample);
    size_t misfits = 0;
    if (sample_block(sample, 0).cut)
        return is_usual(length);
    for (size_t i = 0; i < count; i++) {
        struct block block = sample_block(sample, i);
        struct bytes data = bytes_from(block.data, layout->prefix);
        struct bytes rest = bytes_from(data, data.size - data.size % length);
        bool spare = strictness > EXACTLY && data.size >= length &&
                     (rest.size == 1 || bytes_all(rest, 0) || bytes_all(rest, '^'));
        misfits += rest.size > 0 && !spare && !block.cut;
    }
    return misfits <= (strictness == EXACTLY || count < 3 ? 0 : size_max(count / 10, 1));
}

/* A look at the first few records, which spares most lengths a full trial. */
static bool may_have_controls(const struct layout *layout, const struct sample *sample,
                              size_t length)
{
    struct bytes data = bytes_from(sample_block(sample, 0).data, layout->prefix);
    size_t invalid = 0;
    for (size_t i = 0; i < 40 && (i + 1) * length <= data.size; i++) {
        uint8_t byte = data.data[i * length];
        invalid += !pcc_ansi.actions[byte].assigned && !pcc_ibm3211.actions[byte].assigned &&
                   !pcc_ibm1401.actions[byte].assigned && byte != 0 && byte != '^';
    }
    return invalid <= 2;
}

struct candidate {
    size_t records; /* 0 if the length is not possible */
    size_t signs;
    double alignment;
};

static struct candidate try_length(const struct layout *layout, const struct sample *sample,
                                   size_t length)
{
    if (!may_have_controls(layout, sample, length))
        return (struct candidate){0};
    struct layout trial = *layout;
    trial.structure = &structure_fixed;
    trial.length = length;
    struct tally tally;
    tally_take(&tally, &trial, sample);
    bool telling;
    const struct pcc_table *table = tally_detect(&tally, &telling);
    if (!table || tally_invalid(&tally, table) > tally.faulty_blocks + tally.records / 100 ||
        tally_is_binary(&tally))
        return (struct candidate){0};
    return (struct candidate){tally.records, tally_signs(&tally, table), 0};
}

/* From 0 to 1: how well the non-blank columns of each record match those of the next. */
static double alignment(const struct layout *layout, const struct sample *sample, size_t length)
{
    struct bytes data = bytes_slice(buffer_bytes(&sample->data), 0, COMPARED);
    size_t both = 0;
    size_t either = 0;
    for (size_t i = length; i < data.size; i++) {
        bool above = data.data[i - length] != layout->charset->blank;
        bool here = data.data[i] != layout->charset->blank;
        both += above && here;
        either += above || here;
    }
    return either ? (double)both / (double)either : 0;
}

/* Short lines leave so many blanks that a wrong length can start every record with one. The right
 * one also meets the most other controls, and lines the columns up; the fewer the records, the
 * more that custom counts instead. */
static double merit(const struct sample *sample, const struct candidate *candidate, size_t length,
                    size_t most_signs)
{
    double custom = is_usual(length) ? 0.1 + 2.0 * (double)usual[0] / (double)sample->data.size : 0;
    return candidate->alignment + (double)(candidate->signs + 1) / (double)(most_signs + 1) +
           custom - (length > LONGEST_USUAL ? 0.3 : 0);
}

static size_t choose(const struct layout *layout, const struct sample *sample,
                     enum strictness strictness)
{
    if (divides(layout, sample, usual[0], strictness) &&
        try_length(layout, sample, usual[0]).records)
        return usual[0];
    struct candidate candidates[LONGEST + 1] = {0};
    size_t most_signs = 0;
    for (size_t length = SHORTEST; length <= LONGEST; length++) {
        struct candidate *candidate = &candidates[length];
        if (divides(layout, sample, length, strictness) &&
            (strictness != CUT_OFF || is_usual(length)))
            *candidate = try_length(layout, sample, length);
        if (candidate->records == 1 && length > LONGEST_USUAL)
            candidate->records = 0;
        if (candidate->records)
            candidate->alignment = alignment(layout, sample, length);
        most_signs = size_max(most_signs, candidate->records ? candidate->signs : 0);
    }
    size_t best = 0;
    for (size_t length = SHORTEST; length <= LONGEST; length++) {
        if (candidates[length].records &&
            (!best || merit(sample, &candidates[length], length, most_signs) >
                          merit(sample, &candidates[best], best, most_signs)))
            best = length;
    }
    /* A multiple of the true length lines up as well as it does. */
    for (size_t length = SHORTEST; length < best && !is_usual(best); length++) {
        if (best % length == 0 && candidates[length].records &&
            candidates[length].alignment * 2 > candidates[best].alignment)
            return length;
    }
    return best;
}

size_t lrecl_find(const struct layout *layout, const struct sample *sample)
{
    size_t length = choose(layout, sample, EXACTLY);
    size_t nearly = length && is_usual(length) ? 0 : choose(layout, sample, NEARLY);
    size_t loose =
        nearly || !layout->unframed || is_usual(length) ? nearly : choose(layout, sample, CUT_OFF);
    if (!length || !loose)
        return length + loose;
    /* A damaged file can divide exactly by a length that is not its own. */
    size_t signs = try_length(layout, sample, length).signs;
    size_t its_signs = try_length(layout, sample, loose).signs;
    bool better = its_signs != signs
                      ? its_signs > signs
                      : alignment(layout, sample, loose) > alignment(layout, sample, length);
    return better ? loose : length;
}

size_t lrecl_suggest(const struct layout *layout, const struct sample *sample)
{
    size_t best = 0;
    double score = 0;
    for (size_t length = SHORTEST; length <= LONGEST; length++) {
        double its =
            divides(layout, sample, length, NEARLY) ? alignment(layout, sample, length) : 0;
        /* A multiple of the true length lines up as well, so a longer one must do clearly better.
         */
        if (its > score * 1.15) {
            best = length;
            score = its;
        }
    }
    return best;
}
