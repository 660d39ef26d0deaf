/* GRASP: chapter 3 of the Xerox manual. A tape is one unlabelled file. A block is an identification
 * segment, which starts with its own length and a flag byte, and then records of a length, a
 * channel command and text, up to a length of zero. */
#include "base/text.h"
#include "host/records_described.h"
#include "host/reels.h"
#include "host/spooler.h"
#include "report/criteria.h"

enum {
    SHORTEST_SEGMENT = 2,
    DEVICE_OFFSET = 26,
    DEVICE_SIZE = 2,
    FLAG_LINE_UP = 0x80,
    COMMAND_BIT_5 = 0x04, /* which GRASP adds to the 1403's codes */
    MESSAGE_MARK = 0x15,
};

/* The phantom printer's address, as characters if it is written in them. */
static void mark_device(struct deblocker *deblocker, struct bytes segment)
{
    struct bytes device = bytes_slice(segment, DEVICE_OFFSET, DEVICE_SIZE);
    uint8_t high = deblocker->layout->charset->plain[bytes_at(device, 0)];
    uint8_t low = deblocker->layout->charset->plain[bytes_at(device, 1)];
    char *key = deblocker->marks.report;
    size_t size = sizeof deblocker->marks.report;
    if (device.size < DEVICE_SIZE)
        key[0] = '\0';
    else if (high == CHARSET_SPECIAL || low == CHARSET_SPECIAL || low == ' ')
        text_format(key, size, "device %04X", bytes_be16(device, 0));
    else
        text_format(key, size, "device %c%c", high, low);
}

/* An identifier stands before the text, and the X'15' that ends it. */
static void tell_operator(struct deblocker *deblocker, struct bytes message)
{
    size_t mark = bytes_find(message, MESSAGE_MARK);
    struct record text = {.data = bytes_from(message, mark < message.size ? mark + 1 : 0)};
    deblocker->scratch.size = 0;
    criteria_text(deblocker->layout, &text, (struct field){0}, &deblocker->scratch);
    note_warning(deblocker->findings, "forms-change", deblocker->place,
                 "GRASP's line-up message%s%s: %s", deblocker->marks.report[0] ? " for " : "",
                 deblocker->marks.report, buffer_string(&deblocker->scratch));
}

static void emit_as_1403(struct deblocker *deblocker, struct bytes record, size_t command)
{
    deblocker->scratch.size = 0;
    uint8_t *copy = buffer_append(&deblocker->scratch, record.data, record.size);
    if (copy && command < record.size)
        copy[command] &= (uint8_t)~COMMAND_BIT_5;
    described_emit(deblocker, buffer_bytes(&deblocker->scratch));
}

static void note_bad_segment(struct deblocker *deblocker, struct bytes data)
{
    if (deblocker->block->cut)
        return;
    deblocker->faults++;
    note_error(deblocker->findings, "block-length", deblocker->block->place,
               "Expected an identification segment of 2 to %zu bytes, but its length is given as "
               "%d. The block is not printed; read the tape again.",
               data.size, bytes_at(data, 0));
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    const struct layout *layout = deblocker->layout;
    size_t segment = bytes_at(data, 0);
    if (segment < SHORTEST_SEGMENT || segment > data.size) {
        note_bad_segment(deblocker, data);
        return;
    }
    mark_device(deblocker, bytes_slice(data, 0, segment));
    /* A job's PREAMBLE may have passed over the segment, or a part of it, already. */
    struct bytes rest = bytes_from(described_block(deblocker, data),
                                   segment - size_min(segment, (size_t)layout->block.preamble));
    size_t command = (size_t)layout->record.offset + (size_t)layout->record.lthfld;
    for (bool line_up = bytes_at(data, 1) & FLAG_LINE_UP; rest.size > 0; line_up = false) {
        struct bytes record = described_next(deblocker, &rest);
        if (record.data && line_up)
            tell_operator(deblocker, bytes_from(record, command + 1));
        else if (record.data)
            emit_as_1403(deblocker, record, command);
    }
}

static const struct structure structure = {"GRASP", 0, split, NULL};

static const struct spool_format format = {
    &structure,
    .block = {.lmult = 1, .zero = true},
    .record =
        {.lthfld = 1, .lmult = 1, .adjust = 2, .preamble = 1, .structure = 'V', .blocked = true},
};

/* There is no label. But a chain of lengths, each followed by a printer command, is as good as one
 * if the segment before it is long enough to name a device. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct spool_trial trial = spooler_try(tape, &format, &tape->reel.start);
    if (!spooler_is_listing(&trial))
        return;
    bool names_device = bytes_at(tape_first_block(tape).data, 0) >= DEVICE_OFFSET + DEVICE_SIZE;
    *recognition = (struct recognition){
        names_device ? FIT_LIKELY : FIT_POSSIBLE, "DFLT",
        "its blocks are an identification segment and then counted lines with printer commands"};
}

static bool is_data(const struct tape *tape, const struct block *block)
{
    (void)tape;
    (void)block;
    return true;
}

static bool open_file(struct tape *tape)
{
    return labels_none.open_file(tape);
}

/* With no labels to say otherwise, any next reel goes on with the file. */
static bool read_block(struct tape *tape, struct block *block)
{
    return reels_read_block(tape, block, is_data);
}

static const struct label_scheme *prepare(struct tape *tape)
{
    static const struct label_scheme scheme = {tape_check_serial, open_file, read_block};
    return spooler_prepare(tape, &scheme);
}

static enum verdict survey(struct survey *survey)
{
    return spooler_survey(survey, &format);
}

const struct host host_grasp = {
    .name = "grasp",
    .title = "IBM DOS GRASP",
    .keywords = "GRASP",
    .library = "GRASP",
    .probe = probe,
    .prepare = prepare,
    .survey = survey,
};
