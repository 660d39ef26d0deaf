/* Records that state their length: IBM's V in binary, and ANSI's D and S in decimal digits.
 * Both may span blocks in segments. */
#include "host/records.h"
#include "tape/descriptor.h"

enum { DIGITS = 4 };

/* What stands before a record or segment. `length` includes `size`; 0 means it is not valid. */
struct descriptor {
    size_t size;
    size_t length;
    enum segment segment;
};

typedef struct descriptor descriptor_reader(const struct layout *layout, struct bytes rest);

static struct descriptor read_rdw(const struct layout *layout, struct bytes rest)
{
    (void)layout;
    return (struct descriptor){DESCRIPTOR_SIZE, descriptor_record_length(rest),
                               (enum segment)(bytes_at(rest, 2) & 3)};
}

/* The number that `count` digits spell, or -1. */
static int read_digits(const struct layout *layout, struct bytes rest, size_t count)
{
    int value = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t digit = layout->charset->plain[bytes_at(rest, i)];
        if (digit < '0' || digit > '9')
            return -1;
        value = value * 10 + (digit - '0');
    }
    return value;
}

static struct descriptor read_decimal(const struct layout *layout, struct bytes rest)
{
    int length = read_digits(layout, rest, DIGITS);
    return (struct descriptor){DIGITS, length >= DIGITS ? (size_t)length : 0, SEGMENT_WHOLE};
}

static struct descriptor read_segmented(const struct layout *layout, struct bytes rest)
{
    /* ANSI numbers the middle and the last segment the other way round from IBM. */
    static const enum segment segments[] = {SEGMENT_WHOLE, SEGMENT_FIRST, SEGMENT_MIDDLE,
                                            SEGMENT_LAST};
    int indicator = read_digits(layout, rest, 1);
    int length = read_digits(layout, bytes_from(rest, 1), DIGITS);
    if (indicator < 0 || indicator > 3 || length <= DIGITS)
        return (struct descriptor){.size = DIGITS + 1};
    return (struct descriptor){DIGITS + 1, (size_t)length, segments[indicator]};
}

static void flush_segments(struct deblocker *deblocker)
{
    if (!deblocker->resuming && deblocker->pending.size <= RECORD_MAX)
        note_error(deblocker->findings, "record-segment", deblocker->place,
                   "A spanned record lacks its last segment; the %zu bytes of it that are there "
                   "are printed. A block may be missing: read the tape again.",
                   deblocker->pending.size);
    records_emit_pending(deblocker);
}

static void take_segment(struct deblocker *deblocker, struct bytes rest, struct descriptor found)
{
    struct bytes data = bytes_slice(rest, found.size, found.length - found.size);
    bool opens = found.segment == SEGMENT_WHOLE || found.segment == SEGMENT_FIRST;
    if (opens && deblocker->spanning)
        flush_segments(deblocker);
    if (!deblocker->spanning)
        records_locate(deblocker, rest);
    if (!opens && !deblocker->spanning) {
        /* Its first byte is no carriage control, so it cannot be printed in its place. */
        if (!deblocker->resuming)
            note_error(deblocker->findings, "record-segment", deblocker->place,
                       "Found %zu bytes from the middle of a spanned record whose start is not "
                       "there. They are not printed. A block may be missing: read the tape again.",
                       data.size);
        return;
    }
    deblocker->resuming = false;
    if (found.segment == SEGMENT_WHOLE) {
        deblocker->preamble = found.size;
        records_emit(deblocker, data);
        return;
    }
    records_gather(deblocker, data);
    if (found.segment == SEGMENT_LAST)
        records_emit_pending(deblocker);
}

static void abandon_block(struct deblocker *deblocker, struct bytes rest, size_t length)
{
    if (deblocker->block->cut)
        return;
    deblocker->faults++;
    deblocker->resuming = true;
    if (deblocker->spanning)
        flush_segments(deblocker);
    records_locate(deblocker, rest);
    size_t at = (size_t)(rest.data - deblocker->block->data.data);
    if (length == 0)
        note_error(deblocker->findings, "record-length", deblocker->place,
                   "Expected a record length at byte %zu of the block and found X'%08X'. Its last "
                   "%zu bytes are not printed; reading goes on at the next block. If the format is "
                   "wrong, give --recfm.",
                   at, bytes_be32(rest, 0), rest.size);
    else
        note_error(deblocker->findings, "record-length", deblocker->place,
                   "The record at byte %zu of the block claims %zu bytes, but only %zu are left. "
                   "They are not printed; reading goes on at the next block. See them with "
                   "'spoolctl dump'.",
                   at, length, rest.size);
}

/* Splits `data`, of which the first `stated` bytes are known to hold records. */
static void split_chain(struct deblocker *deblocker, struct bytes data, size_t stated,
                        descriptor_reader *read_descriptor)
{
    const struct layout *layout = deblocker->layout;
    for (size_t at = 0; at < data.size;) {
        struct bytes rest = bytes_from(data, at);
        struct descriptor found = read_descriptor(layout, rest);
        if (found.length == 0 || found.length > rest.size) {
            if (at >= stated && (rest.size < found.size || records_is_padding(layout, rest)))
                return;
            if (at >= stated && rest.data[0] == '^')
                note_warning(deblocker->findings, "block-length", deblocker->block->place,
                             "The block's last %zu bytes start as padding, but are not all "
                             "padding. They are not printed; see them with 'spoolctl dump'.",
                             rest.size);
            else
                abandon_block(deblocker, rest, found.length);
            return;
        }
        take_segment(deblocker, rest, found);
        at += found.length;
    }
}

/* Whether record descriptors lead exactly to the end. */
static bool is_chain(struct bytes data)
{
    for (size_t length; data.size > 0; data = bytes_from(data, length)) {
        length = descriptor_record_length(data);
        if (length == 0 || length > data.size)
            return false;
    }
    return true;
}

static void split_variable(struct deblocker *deblocker, struct bytes data)
{
    size_t stated = descriptor_block_length(data);
    struct bytes excess = bytes_from(data, stated);
    struct place place = deblocker->block->place;
    if (stated > 0 && excess.size > 0 && !is_chain(bytes_from(data, DESCRIPTOR_SIZE)) &&
        is_chain(bytes_from(bytes_slice(data, 0, stated), DESCRIPTOR_SIZE))) {
        /* Drives cannot write a block of under 18 bytes, so a short one is padded. */
        if (data.size > 18 && !records_is_padding(deblocker->layout, excess))
            note_warning(deblocker->findings, "block-length", place,
                         "The block's descriptor says %zu bytes, but it has %zu. The rest holds no "
                         "record and is ignored.",
                         stated, data.size);
        data.size = stated;
    } else if (stated != data.size && !deblocker->block->cut) {
        deblocker->faults++;
        note_error(deblocker->findings, "block-length", place,
                   "The block's descriptor word, X'%08X', does not give its length of %zu bytes. "
                   "The records in it are read as far as they go; check the page, or read the tape "
                   "again.",
                   bytes_be32(data, 0), data.size);
    }
    split_chain(deblocker, bytes_from(data, DESCRIPTOR_SIZE), data.size, read_rdw);
}

static void split_rdw(struct deblocker *deblocker, struct bytes data)
{
    split_chain(deblocker, data, 1, read_rdw);
}

static void split_decimal(struct deblocker *deblocker, struct bytes data)
{
    split_chain(deblocker, data, 0, read_decimal);
}

static void split_segmented(struct deblocker *deblocker, struct bytes data)
{
    split_chain(deblocker, data, 0, read_segmented);
}

const struct structure structure_variable = {"V", 'V', split_variable, flush_segments};
const struct structure structure_rdw = {"RDW", 'V', split_rdw, flush_segments};
const struct structure structure_decimal = {"D", 'D', split_decimal, NULL};
const struct structure structure_segmented = {"S", 'S', split_segmented, flush_segments};
