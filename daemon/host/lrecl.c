/* Short lines leave so many blanks that a wrong length can start every record with one, so valid
 * controls only make a length possible. Of the possible ones the best is that under which the
 * pattern of blanks is least surprising: lines start alike, line up, and trail off. */
#include "host/lrecl.h"

#include <math.h>

#include "host/tally.h"

enum { SHORTEST = 16, LONGEST = 512, COMPARED = 16 * 1024, COMMONEST = 133 };

/* In bits of surprise. */
enum { UNUSUAL_COST = 10, MISFIT_COST = 12, IMPOSSIBLE = 1000000 };

static bool is_usual(size_t length)
{
    static const size_t usual[] = {COMMONEST, 121, 132, 81, 137, 145, 151, 134, 120, 80};
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if (usual[i] == length)
            return true;
    }
    return false;
}

static double rarity(size_t length)
{
    return is_usual(length)
               ? 0
               : UNUSUAL_COST * (1.0 + (double)(length > 205) + (double)(length > 255));
}

/* 0 if the length divides every block. A stray byte, fill, the odd damaged block and a plain file
 * that is cut off are unlikely, and anything more is impossible. */
static double division_cost(const struct layout *layout, const struct sample *sample, size_t length)
{
    size_t count = sample_count(sample);
    if (layout->unframed) {
        struct bytes data = buffer_bytes(&sample->data);
        size_t trimmed = bytes_trim(bytes_trim(bytes_trim(data, 0x1A), '\n'), '\r').size;
        if (!sample->whole || data.size % length == 0 || trimmed % length == 0)
            return 0;
        return is_usual(length) && data.size > 3 * length ? MISFIT_COST : IMPOSSIBLE;
    }
    size_t spares = 0;
    size_t misfits = 0;
    for (size_t i = 0; i < count; i++) {
        struct block block = sample_block(sample, i);
        struct bytes data = bytes_from(block.data, layout->prefix);
        struct bytes rest = bytes_from(data, data.size - data.size % length);
        bool spare =
            data.size >= length && (rest.size == 1 || bytes_all(rest, 0) || bytes_all(rest, '^'));
        spares += rest.size > 0 && spare && !block.cut;
        misfits += rest.size > 0 && !spare && !block.cut;
    }
    if (misfits > (count < 3 ? 0 : size_max(count / 10, 1)) ||
        (sample_block(sample, 0).cut && !is_usual(length)))
        return IMPOSSIBLE;
    return (double)(MISFIT_COST * (misfits + (spares > 0)) + spares);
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

static bool has_controls(const struct layout *layout, const struct sample *sample, size_t length)
{
    if (!may_have_controls(layout, sample, length))
        return false;
    struct layout trial = *layout;
    trial.structure = &structure_fixed;
    trial.length = length;
    struct tally tally;
    tally_take(&tally, &trial, sample);
    bool telling;
    const struct pcc_table *table = tally_detect(&tally, &telling);
    return table && tally_invalid(&tally, table) <= tally.faulty_blocks + tally.records / 100 &&
           !tally_is_binary(&tally);
}

/* How often a character has been blank and not, for each situation that it can be in. */
struct model {
    unsigned counts[3][2][5][2][2];
    bool above[LONGEST];
    double bits;
};

static void learn_record(struct model *model, struct bytes record, uint8_t blank)
{
    bool begun = false;
    size_t gap = 0;
    for (size_t column = 0; column < record.size; column++) {
        bool inked = record.data[column] != blank;
        size_t run = gap < 3 ? gap : gap < 12 ? 3 : 4;
        unsigned *counts = model->counts[size_min(column, 2)][begun][run][model->above[column]];
        model->bits -= log2((counts[inked] + 0.25) / (counts[0] + counts[1] + 0.5));
        counts[inked]++;
        model->above[column] = inked;
        begun |= inked && column > 0;
        gap = inked && column > 0 ? 0 : gap + 1;
    }
}

/* The bits that an adaptive coder would need for the blanks of the first records. */
static double surprise(const struct layout *layout, const struct sample *sample, size_t length)
{
    /* Even a few lines must show that text seldom resumes after a long gap. */
    struct model model = {.counts[2][true][4][false][false] = 2000};
    size_t left = COMPARED;
    for (size_t i = 0; i < sample_count(sample) && left > 0; i++) {
        struct bytes data = bytes_slice(sample_block(sample, i).data, layout->prefix, left);
        left -= data.size;
        for (; data.size > 0; data = bytes_from(data, length))
            learn_record(&model, bytes_slice(data, 0, length), layout->charset->blank);
    }
    return model.bits;
}

static size_t choose(const struct layout *layout, const struct sample *sample, bool controlled)
{
    size_t best = 0;
    double least = IMPOSSIBLE;
    for (size_t length = SHORTEST; length <= LONGEST; length++) {
        double cost = division_cost(layout, sample, length) + rarity(length);
        if (cost >= IMPOSSIBLE || (controlled && !has_controls(layout, sample, length)))
            continue;
        cost += surprise(layout, sample, length);
        if (cost < least) {
            best = length;
            least = cost;
        }
    }
    return best;
}

size_t lrecl_find(const struct layout *layout, const struct sample *sample)
{
    if (division_cost(layout, sample, COMMONEST) == 0 && has_controls(layout, sample, COMMONEST))
        return COMMONEST;
    return choose(layout, sample, true);
}

size_t lrecl_suggest(const struct layout *layout, const struct sample *sample)
{
    return choose(layout, sample, false);
}
