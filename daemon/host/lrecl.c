#include "host/lrecl.h"

#include "host/tally.h"

enum { SHORTEST = 16, LONGEST = 512, COMPARED = 32 * 1024 };

static const size_t usual[] = {133, 121, 132, 81, 137, 145, 151, 134, 120, 80};

/* Allowing for a stray byte, for fill and for the odd damaged block. */
static bool divides(const struct layout *layout, const struct sample *sample, size_t length)
{
    if (layout->unframed)
        return !sample->whole || bytes_trim(buffer_bytes(&sample->data), '\n').size % length <= 1;
    size_t misfits = 0;
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        struct bytes data = bytes_from(block.data, layout->prefix);
        struct bytes rest = bytes_from(data, data.size - data.size % length);
        misfits += !block.cut && (data.size < length ||
                                  (rest.size > 1 && !bytes_all(rest, 0) && !bytes_all(rest, '^')));
    }
    return misfits * 10 <= sample_count(sample);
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

/* How many records the length gives if they start with carriage control, else 0. */
static size_t count_controlled(const struct layout *layout, const struct sample *sample,
                               size_t length)
{
    if (!may_have_controls(layout, sample, length))
        return 0;
    struct layout trial = *layout;
    trial.structure = &structure_fixed;
    trial.length = length;
    struct tally tally;
    tally_take(&tally, &trial, sample);
    bool telling;
    const struct pcc_table *table = tally_detect(&tally, &telling);
    return table && tally_invalid(&tally, table) * 100 <= tally.records ? tally.records : 0;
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

/* A multiple of the true length lines up as well as it does, so the shortest good one wins. */
static size_t best_aligned(const struct layout *layout, const struct sample *sample,
                           bool controlled)
{
    double scores[LONGEST + 1];
    double best = -1;
    for (size_t length = SHORTEST; length <= LONGEST; length++) {
        bool possible = divides(layout, sample, length) &&
                        (!controlled || count_controlled(layout, sample, length) >= 2);
        scores[length] = possible ? alignment(layout, sample, length) : -1;
        best = scores[length] > best ? scores[length] : best;
    }
    for (size_t length = SHORTEST; length <= LONGEST && best > 0; length++) {
        if (scores[length] >= best * 0.85)
            return length;
    }
    return 0;
}

static bool is_possible(const struct layout *layout, const struct sample *sample, size_t length)
{
    return divides(layout, sample, length) && count_controlled(layout, sample, length) > 0;
}

size_t lrecl_find(const struct layout *layout, const struct sample *sample, bool any)
{
    if (is_possible(layout, sample, usual[0]))
        return usual[0];
    /* Short lines leave so many blanks that a wrong length can start every record with one. */
    size_t best = best_aligned(layout, sample, true);
    double score = best ? alignment(layout, sample, best) : 0;
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        /* A plain file that is cut off divides by nothing, or by a length that is not its own. */
        bool possible = is_possible(layout, sample, usual[i]) ||
                        (layout->unframed && count_controlled(layout, sample, usual[i]) >= 4);
        if (possible && (best % usual[i] == 0 || alignment(layout, sample, usual[i]) >= score))
            return usual[i];
    }
    return any ? best : 0;
}

size_t lrecl_suggest(const struct layout *layout, const struct sample *sample)
{
    return best_aligned(layout, sample, false);
}
