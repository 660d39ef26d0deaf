#include "host/tally.h"

#include <ctype.h>

#include "base/text.h"

/* "12", "1." and "1," start a number or a list, and "//" a JCL statement. */
static bool runs_on(uint8_t first, uint8_t second)
{
    if (isdigit(first))
        return isdigit(second) || (second && strchr(".),:", second));
    return first == '/' && (second == '/' || second == '*' || second == '&');
}

static void count_characters(struct tally *tally, struct bytes text)
{
    const struct layout *layout = tally->layout;
    const struct charset *charset = layout->charset;
    bool lines = layout->structure == &structure_lines;
    bool utf = charset_is_utf(charset);
    if (charset_count_plain(charset, text, &tally->characters))
        return;
    for (size_t i = 0; i < text.size; i++) {
        uint32_t character = charset->unicode[text.data[i]];
        if (character == ' ' || (character == 0 && lines))
            continue;
        bool spacing = character >= '\b' && character <= '\r';
        bool undefined = character == CHARSET_UNDEFINED && !utf;
        tally->characters++;
        tally->controls += (text_is_control(character) && !spacing) || undefined;
    }
}

static void count_record(void *context, const struct record *record)
{
    struct tally *tally = context;
    const struct charset *charset = tally->layout->charset;
    struct bytes data = record->data;
    data = record_without_line_end(tally->layout, data);
    if (data.size == 0)
        return;

    uint8_t first = data.data[0];
    if (tally->records++ == 0) {
        tally->opening[0] = first;
        tally->opening[1] = bytes_at(data, 1);
    } else {
        tally->repeats[first] += first == tally->previous;
    }
    tally->previous = first;
    tally->first_bytes[first]++;
    tally->longest = size_max(tally->longest, data.size);
    tally->run_ons += runs_on(charset->plain[first], charset->plain[bytes_at(data, 1)]);
    tally->inner_lines += bytes_find(data, '\n') < data.size;
    tally->form_feeds += bytes_find(data, '\f') < data.size;
    count_characters(tally, bytes_trim(bytes_from(data, 1), 0));
}

/* Returns how many blocks did not fit the structure. */
static size_t try_sample(struct deblocker deblocker, const struct sample *sample)
{
    size_t faulty = 0;
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        uint64_t faults = deblocker.faults;
        records_split(&deblocker, &block);
        faulty += deblocker.faults > faults;
    }
    records_finish(&deblocker);
    return faulty;
}

void tally_take(struct tally *tally, const struct layout *layout, const struct sample *sample)
{
    *tally = (struct tally){.layout = layout, .blocks = sample_count(sample)};
    tally->faulty_blocks = try_sample(
        (struct deblocker){.layout = layout, .emit = count_record, .context = tally}, sample);
}

static void keep_record(void *context, const struct record *record)
{
    buffer_append(context, record->data.data, record->data.size);
}

enum code tally_code(const struct layout *layout, const struct sample *sample)
{
    struct buffer data = {0};
    try_sample((struct deblocker){.layout = layout, .emit = keep_record, .context = &data}, sample);
    enum code code = code_examine(buffer_bytes(&data)).code;
    buffer_free(&data);
    return code;
}

bool tally_fits(const struct tally *tally)
{
    return tally->records > 0 && tally->faulty_blocks * 2 <= tally->blocks;
}

bool tally_is_binary(const struct tally *tally)
{
    return tally->controls * 3 > tally->characters ||
           (tally->controls > 8 && tally->controls * 25 > tally->characters);
}

size_t tally_invalid(const struct tally *tally, const struct pcc_table *table)
{
    size_t invalid = 0;
    for (size_t byte = 0; byte < 256; byte++)
        invalid += table->actions[byte].assigned ? 0 : tally->first_bytes[byte];
    return invalid;
}

size_t tally_spacing(const struct tally *tally, const struct pcc_table *table)
{
    size_t spacing = 0;
    for (size_t byte = 0; byte < 256; byte++) {
        const struct pcc_action *action = &table->actions[byte];
        if (action->assigned && pcc_channel(action) < 0 && (action->prints || action->before.count))
            spacing += tally->first_bytes[byte];
    }
    return spacing;
}

static size_t count_ejects(const struct tally *tally, const struct pcc_table *table)
{
    size_t ejects = 0;
    for (size_t byte = 0; byte < 256; byte++)
        ejects += pcc_channel(&table->actions[byte]) == 1 ? tally->first_bytes[byte] : 0;
    return ejects;
}

size_t tally_signs(const struct tally *tally, const struct pcc_table *table)
{
    uint8_t blank = tally->layout->charset->blank;
    size_t plain = table->actions[blank].assigned ? tally->first_bytes[blank] : 0;
    return tally->records - tally_invalid(tally, table) - plain;
}

/* Two skips running to the same channel would put one line on a page: no program means that. */
static size_t count_odd_skips(const struct tally *tally, const struct pcc_table *table)
{
    size_t odd = 0;
    for (size_t byte = 0; byte < 256; byte++)
        odd += pcc_channel(&table->actions[byte]) > 1 ? tally->repeats[byte] : 0;
    return odd;
}

const struct pcc_table *tally_asa(const struct tally *tally)
{
    /* EBCDIC's controls include ASCII's N and @, which must not pass for controls in ASCII. */
    return charset_is_ascii(tally->layout->charset) ? &pcc_ansi_ascii : &pcc_ansi;
}

/* ASA controls are ordinary characters, so that text without any can start with them by chance. */
static bool shows_asa(const struct tally *tally, bool *telling)
{
    const struct charset *charset = tally->layout->charset;
    const struct pcc_table *table = tally_asa(tally);
    size_t blanks = tally->first_bytes[charset->blank];
    size_t invalid = tally_invalid(tally, table);
    size_t ejects = count_ejects(tally, table);
    size_t signs = ejects + tally_spacing(tally, table) - blanks;
    uint8_t first = charset->plain[tally->opening[0]];
    *telling = signs > 0;

    if (blanks == tally->records)
        return tally->form_feeds == 0;
    if (invalid == 0 && first == '1' && !runs_on(first, charset->plain[tally->opening[1]]))
        return true;
    /* A report that skips to other channels skips to the top of its pages too. */
    size_t other_skips = tally->records - invalid - blanks - signs;
    if (signs == 0 || (ejects == 0 && other_skips > 0) ||
        (tally->run_ons * 2 > tally->records && blanks * 4 < tally->records) ||
        tally->form_feeds > ejects)
        return false;
    size_t bad = invalid + count_odd_skips(tally, table);
    if (bad == 0)
        return true;
    bool few = bad * 20 <= tally->records || (bad == 1 && tally->records >= 3) ||
               (first == '1' && bad * 5 <= tally->records);
    return few && bad <= signs * 2 && (ejects > 0 || tally->records >= 50);
}

static bool shows_machine_codes(const struct tally *tally)
{
    /* In ASCII, the commonest machine code is a tab. */
    size_t tabs = tally->layout->charset->code == CODE_EBCDIC ? 0 : tally->first_bytes['\t'];
    size_t invalid = tally_invalid(tally, &pcc_ibm3211);
    return (invalid * 20 <= tally->records || (invalid == 1 && tally->records >= 4)) &&
           tally_spacing(tally, &pcc_ibm3211) + count_ejects(tally, &pcc_ibm3211) > tabs;
}

/* The 1401's controls are letters and digits, but for its two codes for a single space. */
static bool shows_1401(const struct tally *tally)
{
    size_t single = tally->first_bytes[0xE1];
    if (tally->run_ons * 2 < tally->first_bytes[0x61])
        single += tally->first_bytes[0x61];
    return tally->layout->charset->code == CODE_EBCDIC && single * 10 >= tally->records &&
           tally_invalid(tally, &pcc_ibm1401) * 50 <= tally->records;
}

const struct pcc_table *tally_detect(const struct tally *tally, bool *telling)
{
    *telling = false;
    if (tally->records == 0)
        return NULL;
    if (shows_asa(tally, telling))
        return tally_asa(tally);
    if (tally->layout->structure == &structure_lines)
        return NULL;

    *telling = true;
    bool machine = shows_machine_codes(tally);
    if (shows_1401(tally) &&
        (!machine || tally_spacing(tally, &pcc_ibm1401) > tally_spacing(tally, &pcc_ibm3211)))
        return &pcc_ibm1401;
    if (!machine)
        return NULL;
    return tally_invalid(tally, &pcc_ibm3211) < tally_invalid(tally, &pcc_ibm1403) ? &pcc_ibm3211
                                                                                   : &pcc_ibm1403;
}
