/* Standard system format. A block starts with its serial number and its size, and a record with its
 * size, its media code and its report code. Sizes are in words, and leave out that control word. */
#include "base/text.h"
#include "host/h6000.h"

#define PRINT_MEDIA (1U << 2 | 1U << 3 | 1U << 7)

enum { SERIAL_MASK = 0777777, FILE_MARK = 017, LAST_MEDIA = 31 };

/* In `deblocker->state`. */
enum { LAST_SERIAL, LAST_BLOCK, LAST_VOLUME, MEDIA_NOTED };

/* With its control word. */
static size_t record_size(struct bytes rest)
{
    return ((size_t)h6000_half_word(rest, 0) + 1) * H6000_WORD;
}

static size_t block_size(struct bytes data)
{
    return ((size_t)h6000_half_word(data, 3) + 1) * H6000_WORD;
}

/* A file mark, or a word of filling. */
static bool is_no_record(struct bytes record)
{
    return record.size == H6000_WORD &&
           ((bytes_at(record, 3) & FILE_MARK) || bytes_at(record, H6000_MEDIA) == 0);
}

static uint32_t media_bit(struct bytes record)
{
    return 1U << size_min(bytes_at(record, H6000_MEDIA), LAST_MEDIA);
}

bool h6000_is_block(struct bytes characters, uint32_t *media)
{
    size_t size = block_size(characters);
    uint32_t found = 0;
    if (size > characters.size)
        return false;
    for (struct bytes rest = bytes_slice(characters, H6000_WORD, size - H6000_WORD); rest.size > 0;
         rest = bytes_from(rest, record_size(rest))) {
        if (record_size(rest) > rest.size)
            return false;
        found |= is_no_record(bytes_slice(rest, 0, record_size(rest))) ? 0 : media_bit(rest);
    }
    *media |= found;
    return true;
}

/* Blocks that the job drops are numbered too. A reel may go on counting or start again, and a
 * writer that numbers nothing leaves zeros. */
static void audit_serial(struct deblocker *deblocker, uint64_t serial)
{
    const struct block *block = deblocker->block;
    uint64_t *state = deblocker->state;
    uint64_t expected = (state[LAST_SERIAL] + block->place.block - state[LAST_BLOCK]) & SERIAL_MASK;
    bool new_reel = block->place.volume != state[LAST_VOLUME];
    bool odd = state[LAST_VOLUME] == 0 || serial == 1;
    bool unnumbered = serial == 0 && state[LAST_SERIAL] == 0;
    if (serial != expected && !unnumbered && !block->after_gap && !(new_reel && serial < expected))
        findings_add(deblocker->findings, odd ? SEVERITY_WARNING : SEVERITY_ERROR, "block-sequence",
                     block->place,
                     "Expected block serial number %llu and found %llu, so lines may be missing or "
                     "repeated. Read the tape again, or check the pages here.",
                     (unsigned long long)expected, (unsigned long long)serial);
    state[LAST_SERIAL] = serial;
    state[LAST_BLOCK] = block->place.block;
    state[LAST_VOLUME] = block->place.volume;
}

/* The words that follow the block's control word. */
static struct bytes open_block(struct deblocker *deblocker, struct bytes data)
{
    const struct block *block = deblocker->block;
    size_t size = block_size(data);
    struct bytes spare = bytes_from(data, size);
    if (data.size >= H6000_WORD)
        audit_serial(deblocker, h6000_half_word(data, 0));
    bool too_short = size > data.size && !block->cut;
    if (too_short || (spare.size >= H6000_WORD && !bytes_all(spare, spare.data[0])))
        findings_add(deblocker->findings, too_short ? SEVERITY_ERROR : SEVERITY_WARNING,
                     "block-length", block->place,
                     "The block's control word says that it has %zu words, but it has %zu. %s; "
                     "check the pages here, or read the tape again.",
                     size / H6000_WORD, data.size / H6000_WORD,
                     too_short ? "It is read as far as it goes" : "The rest is not printed");
    return bytes_slice(data, H6000_WORD, size - H6000_WORD);
}

/* Four characters of nine bits to a word, of which the top bit is dropped. The control word says
 * how many the last word holds, with 0 for all four. */
static struct bytes widen(struct buffer *out, struct bytes record)
{
    size_t words = record.size / H6000_WORD - 1;
    size_t in_last = bytes_at(record, 3) >> 4;
    size_t count = words * 4 - (words && in_last ? 4 - in_last : 0);
    uint8_t *characters = buffer_reserve(out, H6000_WORD + count);
    if (!characters)
        return bytes_of("");
    memcpy(characters, record.data, H6000_WORD);
    for (size_t i = 0; i < count; i++)
        characters[H6000_WORD + i] =
            (uint8_t)(h6000_half_word(record, H6000_WORD + i / 2 * 3) >> (i % 2 ? 0 : 9));
    return (struct bytes){characters, H6000_WORD + count};
}

/* Only the loss of text is worth a warning. */
static void note_skipped(struct deblocker *deblocker, struct bytes record)
{
    uint8_t media = bytes_at(record, H6000_MEDIA);
    bool text = media == 0 || media == 5 || media == 6;
    if (!(deblocker->state[MEDIA_NOTED] & media_bit(record)))
        findings_add(deblocker->findings, text ? SEVERITY_WARNING : SEVERITY_INFO, "not-print-data",
                     deblocker->place,
                     "Records with media code %u are left out, here and later in the file: only "
                     "2, 3 and 7 are for the printer.",
                     media);
    deblocker->state[MEDIA_NOTED] |= media_bit(record);
}

static void take_record(struct deblocker *deblocker, struct bytes record)
{
    const struct h6000_file *file = deblocker->layout->context;
    uint8_t media = bytes_at(record, H6000_MEDIA);
    if (is_no_record(record))
        return;
    if (!h6000_is_print(media) && !file->all_media) {
        note_skipped(deblocker, record);
        return;
    }
    uint8_t report = bytes_at(record, H6000_REPORT);
    deblocker->marks.report[0] = (char)('0' + (report >> 3));
    deblocker->marks.report[1] = (char)('0' + (report & 7));
    records_emit(deblocker, h6000_is_ascii(media) ? widen(&deblocker->scratch, record) : record);
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    bool whole = block_size(data) <= data.size;
    for (struct bytes rest = open_block(deblocker, data); rest.size > 0;) {
        size_t size = record_size(rest);
        records_locate(deblocker, rest);
        if (size > rest.size) {
            if (whole)
                note_error(deblocker->findings, "record-length", deblocker->place,
                           "A record's control word says that it has %zu words, where %zu are left "
                           "in the block. They are not printed; reading goes on at the next block. "
                           "Read the tape again.",
                           size / H6000_WORD, rest.size / H6000_WORD);
            return;
        }
        take_record(deblocker, bytes_slice(rest, 0, size));
        rest = bytes_from(rest, size);
    }
}

static const struct structure structure = {"GCOS standard system format", 0, split, NULL};

/* A file is of this format if any block adds up, or failing that starts as a first block does. */
static bool is_standard_format(const struct sample *sample, uint32_t *media, bool *faulty)
{
    bool any = false;
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct bytes data = sample_block(sample, i).data;
        bool fits = h6000_is_block(data, media);
        any |= (fits && block_size(data) > H6000_WORD) || (i == 0 && h6000_half_word(data, 0) == 1);
        *faulty |= !fits;
    }
    return any;
}

enum verdict h6000_survey(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    struct h6000_file *file = (void *)survey->state;
    uint32_t media = 0;
    bool faulty = false;
    bool standard = is_standard_format(survey->sample, &media, &faulty);
    bool other = media && !(media & PRINT_MEDIA);
    *file = (struct h6000_file){survey->tape, other && survey->forced};
    survey_from_job(survey, &structure, &pcc_h6000);
    layout->charset = survey->charset ? survey->charset : &survey->tape->own_code;
    layout->print = h6000_print;
    layout->context = file;
    if (survey->description->line.fontindex.used)
        note_once(survey->findings, "not-honoured", survey_place(survey),
                  "FONTINDEX is not honoured for Honeywell 6000 records.");

    if (!standard && !survey->forced) {
        error_format(&survey->why, 0, "its blocks lack the control words of GCOS%s",
                     survey->labels ? "" : ". Check that this is the right job.");
        return survey->labels ? VERDICT_NOT_PRINT : VERDICT_UNDECIDED;
    }
    /* Print records may yet follow the sample, or have been in a damaged block. */
    if (other && survey->sample->whole && !faulty && !survey->forced) {
        error_format(&survey->why, 0, "none of its records has a printer's media code, 2, 3 or 7");
        return VERDICT_NOT_PRINT;
    }
    return VERDICT_PRINT;
}
