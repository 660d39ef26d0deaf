/* Counting, grading and searching. */
#include "host/census.h"

#include "base/text.h"
#include "host/tally.h"
#include "tape/descriptor.h"

enum { SHORTEST = 16, LONGEST = 512, LONGEST_UNBLOCKED = 205 };

/* Whether the bytes could not well be the start of a line of text. */
static bool is_sign(const struct charset *charset, struct bytes control)
{
    for (size_t i = 0; i < control.size; i++) {
        uint32_t character = charset->unicode[control.data[i]];
        if (character < ' ' || character > 'z' || character == '\\')
            return true;
    }
    return false;
}

static bool spaces(struct motion motion)
{
    return (motion.kind == MOTION_SPACE && motion.count > 0) || motion.kind == MOTION_LINE;
}

static void count_text(struct census *census, struct bytes text)
{
    census->longest = size_max(census->longest, text.size);
    text = bytes_trim(text, 0);
    if (charset_count_plain(census->layout.charset, text, &census->characters))
        return;
    for (size_t i = 0; i < text.size; i++) {
        uint32_t character = census->layout.charset->unicode[text.data[i]];
        census->characters += character != ' ';
        census->controls += text_is_control(character) || character == CHARSET_UNDEFINED;
    }
}

static struct pcc_action action_of(const struct control *control, const struct layout *layout,
                                   struct bytes code)
{
    return control->pcc->read ? control->pcc->read(layout, code)
                              : control->pcc->actions[code.data[0]];
}

static void count_record(void *context, const struct record *record)
{
    struct census *census = context;
    const struct control *control = &census->control;
    const struct charset *charset = census->layout.charset;
    struct bytes code = bytes_slice(record->data, control->offset, control->width);
    struct bytes text = bytes_from(record->data, control->offset + control->width);
    uint8_t device = control->monitored ? bytes_at(record->data, 0) : MONITOR_PRINT;
    if (code.size == 0 || device == MONITOR_PUNCH)
        return;
    census->records++;
    count_text(census, text);

    struct pcc_action action = action_of(control, &census->layout, code);
    if (!action.assigned || device != MONITOR_PRINT)
        return;
    bool skips = pcc_channel(&action) >= 0;
    bool top = pcc_channel(&action) == 1 || action.before.kind == MOTION_TOP;
    bool spacing = !skips && (spaces(action.before) || spaces(action.after));
    census->valid++;
    census->spacing += spacing;
    census->signs += !skips && is_sign(charset, code);
    census->blanks += code.data[0] == charset->blank;
    census->tops += top;
    census->opens_page |= top && census->records == 1;
    census->codes[code.data[0]]++;
    uint8_t column = text.size ? text.data[0] : charset->blank;
    census->columns[column].records++;
    census->columns[column].spacing += spacing;
    census->columns[column].tops += top;
}

void census_take(struct census *census, const struct sample *sample)
{
    *census = (struct census){
        .layout = census->layout, .control = census->control, .blocks = sample_count(sample)};
    struct deblocker trial = {.layout = &census->layout, .emit = count_record, .context = census};
    for (size_t i = 0; i < census->blocks; i++) {
        struct block block = sample_block(sample, i);
        trial.faults = 0;
        records_split(&trial, &block);
        census->faulty_blocks += trial.faults > 0;
    }
    records_finish(&trial);
}

bool census_is_binary(const struct census *census)
{
    return census->controls > 8 && census->controls * 8 > census->characters;
}

static bool is_readable(const struct census *census)
{
    size_t invalid = census->records - census->valid;
    return census->valid > 0 && census->faulty_blocks * 2 <= census->blocks &&
           (invalid * 10 <= census->records || (invalid == 1 && census->valid > 2)) &&
           !census_is_binary(census);
}

/* IBM's controls share codes with the others, and are far commoner. Its machine codes are ruled out
 * only if they would hardly ever move the paper. */
static bool shows_ibm_control(const struct census *census, const struct sample *sample)
{
    struct tally tally;
    bool telling;
    tally_take(&tally, &census->layout, sample);
    const struct pcc_table *table = tally_detect(&tally, &telling);
    size_t moving = 0;
    for (size_t byte = 0; table && byte < COUNT_OF(table->actions); byte++) {
        const struct pcc_action *action = &table->actions[byte];
        moving += spaces(action->before) || spaces(action->after) ? tally.first_bytes[byte] : 0;
    }
    return table == tally_asa(&tally) || moving * 4 > tally.records;
}

static size_t count_commonest(const struct census *census)
{
    size_t most = 0;
    for (size_t code = 0; code < COUNT_OF(census->codes); code++)
        most = size_max(most, census->codes[code]);
    return most;
}

enum fit census_grade(const struct census *census, const struct sample *sample)
{
    size_t records = census->records;
    if (!is_readable(census) || shows_ibm_control(census, sample))
        return FIT_NO;
    bool moves = census->spacing * 4 >= records;
    bool signed_mostly = census->signs * 2 > records;
    bool signed_pages =
        census->signs > 0 && census->tops > 0 && (census->signs + census->blanks) * 3 >= records;
    if (moves && (signed_mostly || signed_pages))
        return FIT_LIKELY;
    bool regular = census->valid == records && count_commonest(census) * 2 >= records;
    return signed_mostly || (census->opens_page && regular) ? FIT_POSSIBLE : FIT_NO;
}

void census_use_lengths(struct layout *layout)
{
    layout->structure = &structure_described;
    layout->block = (struct frame){.lthfld = 2, .lmult = 1, .preamble = DESCRIPTOR_SIZE};
    layout->record = layout->block;
    layout->record.structure = 'V';
    layout->record.blocked = true;
}

struct search {
    struct census *best;
    const struct sample *sample;
    struct layout base;
    bool found;
};

/* Too short a length makes controls of text, and too long a one hides some. Without a sign among
 * them, all but the blanks must serve. */
static int64_t score(const struct census *census)
{
    enum { SIGN = 1000 };
    int64_t signs = (int64_t)census->signs - 2 * (int64_t)(census->records - census->valid);
    return signs * SIGN +
           (census->signs ? 0 : (int64_t)size_min(census->valid - census->blanks, SIGN - 1));
}

/* Whether so many fixed records have no valid control that is_readable is sure to say no. Nearly
 * every length that is tried fails so, and this looks at no text. */
static bool is_hopeless(const struct search *search, const struct layout *layout)
{
    const struct control *control = &search->best->control;
    size_t blocks = sample_count(search->sample);
    size_t allowed = size_max((search->sample->data.size / layout->length + blocks) / 10, 1);
    for (size_t i = 0; i < blocks; i++) {
        struct bytes data = bytes_from(sample_block(search->sample, i).data, layout->prefix);
        data = bytes_trim(bytes_trim(data, 0), '^');
        for (; data.size >= layout->length; data = bytes_from(data, layout->length)) {
            struct bytes record = bytes_slice(data, 0, layout->length);
            struct bytes code = bytes_slice(record, control->offset, control->width);
            uint8_t device = control->monitored ? record.data[0] : MONITOR_PRINT;
            if (code.size > 0 && device != MONITOR_PUNCH &&
                (device != MONITOR_PRINT || !action_of(control, layout, code).assigned) &&
                allowed-- == 0)
                return true;
        }
    }
    return false;
}

/* Of equals, the first stays. */
static void try_layout(struct search *search, const struct layout *layout)
{
    if (layout->structure == &structure_fixed && !layout->unframed && is_hopeless(search, layout))
        return;
    struct census trial = {.layout = *layout, .control = search->best->control};
    census_take(&trial, search->sample);
    if (is_readable(&trial) && (!search->found || score(&trial) > score(search->best))) {
        *search->best = trial;
        search->found = true;
    }
}

static void try_structure(struct search *search, const struct structure *structure, size_t length)
{
    struct layout layout = search->base;
    layout.structure = structure;
    layout.length = length;
    try_layout(search, &layout);
}

/* Whether it divides the blocks, but for fill and the odd damaged one. */
static bool divides(const struct search *search, size_t length)
{
    size_t count = sample_count(search->sample);
    size_t allowed = count < 3 ? 0 : size_max(count / 10, 1);
    for (size_t i = 0; i < count && !search->base.unframed; i++) {
        struct block block = sample_block(search->sample, i);
        struct bytes data = bytes_from(block.data, search->base.prefix);
        struct bytes rest = bytes_from(data, data.size - data.size % length);
        bool fits = block.cut || bytes_all(rest, 0) || bytes_all(rest, '^');
        if (!fits && allowed-- == 0)
            return false;
    }
    return true;
}

static void try_uncounted(struct search *search)
{
    static const size_t widths[] = {132, 133, 120, 121, 160, 161, 80};
    const struct control *control = &search->best->control;
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        size_t length = control->offset + control->width + widths[i];
        if (divides(search, length))
            try_structure(search, &structure_fixed, length);
    }
    if (search->base.unframed || (search->found && search->best->valid == search->best->records))
        return;
    size_t longest = 0;
    for (size_t i = 0; i < sample_count(search->sample); i++)
        longest = size_max(longest, sample_block(search->sample, i).data.size);
    if (longest <= LONGEST_UNBLOCKED)
        try_structure(search, &structure_undefined, 0);
    for (size_t length = size_min(longest, LONGEST); length >= SHORTEST; length--) {
        if (divides(search, length))
            try_structure(search, &structure_fixed, length);
    }
}

static void try_counted(struct search *search)
{
    static const struct structure *const counted[] = {&structure_variable, &structure_decimal,
                                                      &structure_segmented};
    if (search->best->control.spaced_lengths) {
        struct layout layout = search->base;
        census_use_lengths(&layout);
        try_layout(search, &layout);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(counted); i++)
        try_structure(search, counted[i], 0);
}

bool census_search(struct census *census, const struct sample *sample, const struct claim *claim)
{
    struct search search = {census, sample, census->layout, false};
    struct bytes first = sample_block(sample, 0).data;
    search.base.prefix = claim->prefix;
    if (claim->format == 'F' && claim->length)
        try_structure(&search, &structure_fixed, claim->length);
    else if (claim->format == 'U')
        try_structure(&search, &structure_undefined, 0);
    if (!search.found && !search.base.unframed)
        try_counted(&search);
    if (search.found)
        return true;
    if (census->control.spaced_lengths && bytes_be16(first, 0) == first.size &&
        (bytes_be16(first, 2) == 0x4040 || bytes_be16(first, 2) == 0))
        search.base.prefix = DESCRIPTOR_SIZE;
    try_uncounted(&search);
    return search.found;
}
