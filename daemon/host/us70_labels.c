/* Series 70 labels: standard, additional and non-standard. */
#include <ctype.h>

#include "host/census.h"
#include "host/us70.h"
#include "tape/standard.h"

enum { LONGEST_LABEL = 256, BLANK = 0x40 };

/* Non-standard labels may have any length and content. One is told from data by being a short text
 * that is not whole records. A letter can pass for a skip, but for no other control. */
static bool may_be_label(const struct layout *layout, struct block block)
{
    struct bytes data = block.data;
    bool described = layout->structure == &structure_described;
    bool fixed = described ? layout->record.structure == 'F' : layout->structure->format == 'F';
    bool whole = described ? layout->record.structure == 'U' : layout->structure->format == 'U';
    size_t length = described ? (size_t)layout->record.length : layout->length;
    for (size_t i = 0; i < data.size; i++) {
        if (data.data[i] < BLANK)
            return false;
    }
    uint8_t first = layout->charset->plain[bytes_at(data, 0)];
    if (block.cut || data.size > LONGEST_LABEL || !(isupper(first) || isdigit(first)))
        return false;
    if (whole)
        return !pcc_us70.actions[data.data[0]].assigned && data.data[0] != MONITOR_PRINT;
    return !fixed || data.size % size_max(length, 1) != 0;
}

size_t us70_count_labels(const struct layout *layout, const struct sample *sample)
{
    size_t count = 0;
    while (count < sample_count(sample) && may_be_label(layout, sample_block(sample, count)))
        count++;
    return count <= US70_MOST_LABELS ? count : 0;
}

bool us70_drop_labels(const struct charset *code, const struct sample *sample, struct sample *rest)
{
    struct layout usual = {
        .structure = &structure_fixed, .length = US70_COLUMNS + 1, .charset = code};
    size_t labels = us70_count_labels(&usual, sample);
    for (size_t i = labels; labels > 0 && i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        if (!sample_add(rest, &block))
            return false;
    }
    return sample_count(rest) > 0;
}

static void describe_nothing(const struct label *second, struct map_file *file)
{
    (void)second;
    (void)file;
}

const struct label_scheme *us70_prepare(struct tape *tape)
{
    static const struct label_field no_fields[] = {{0}};
    const struct label_scheme *scheme = host_prepare_standard(tape);
    if (tape->label_code == tape->ebcdic) {
        struct label_dialect dialect = {tape->dialect->volume, tape->dialect->first, no_fields,
                                        describe_nothing};
        tape->dialect = memcpy(tape->state, &dialect, sizeof dialect);
    }
    return scheme;
}
