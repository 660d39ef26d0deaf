/* Records as a job's BLOCK and RECORD commands describe them. */
#include "host/records_described.h"

/* The value of the frame's length field in `data`, before LMULT and ADJUST; -1 if it has none. */
static int64_t described_length(const struct frame *frame, const struct charset *charset,
                                struct bytes data)
{
    struct bytes field = bytes_slice(data, (size_t)frame->offset, (size_t)frame->lthfld);
    if (field.size < (size_t)frame->lthfld)
        return -1;
    int64_t value = 0;
    for (size_t i = 0; i < field.size; i++) {
        int byte = field.data[i];
        int digit = charset->plain[byte] == ' ' && value == 0 ? 0 : charset->plain[byte] - '0';
        bool sign = frame->format == LENGTH_PKSG && i + 1 == field.size;
        if (frame->format == LENGTH_BIN)
            value = value << 8 | byte;
        else if (frame->format == LENGTH_PACK && charset->code == CODE_SIXBIT)
            value = value << 6 | (byte & 077);
        else if (frame->format == LENGTH_DEC && digit >= 0 && digit <= 9)
            value = value * 10 + digit;
        else if (frame->format != LENGTH_DEC && byte >> 4 <= 9 && (sign || (byte & 15) <= 9))
            value = sign ? value * 10 + (byte >> 4) : value * 100 + (byte >> 4) * 10 + (byte & 15);
        else
            return -1;
    }
    return value;
}

/* Where the frame's terminator starts, at or after its preamble; else the size. */
static size_t find_terminator(const struct frame *frame, const struct charset *charset,
                              struct bytes data)
{
    struct constant constant = frame->constant;
    for (size_t at = (size_t)frame->preamble; constant.length && at + constant.length <= data.size;
         at++) {
        size_t same = 0;
        for (; same < constant.length; same++) {
            uint8_t byte = data.data[at + same];
            if (!constant_matches(constant.units[same],
                                  (struct unit){charset->unicode[byte], byte}))
                break;
        }
        if (same == constant.length)
            return at;
    }
    return data.size;
}

static struct bytes inside(const struct frame *frame, struct bytes data)
{
    data.size -= size_min(data.size, (size_t)frame->postamble);
    return bytes_from(data, (size_t)frame->preamble);
}

struct bytes described_block(struct deblocker *deblocker, struct bytes data)
{
    const struct layout *layout = deblocker->layout;
    const struct frame *frame = &layout->block;
    const struct block *block = deblocker->block;
    if (frame->length && data.size > (size_t)frame->length)
        note_warning(
            deblocker->findings, "block-length", block->place,
            "This block has %zu bytes, but the job's BLOCK LENGTH is %d. It is read whole; "
            "check that this is the right job.",
            data.size, frame->length);
    if (frame->lthfld) {
        int64_t field = described_length(frame, layout->charset, data);
        int64_t length = field * frame->lmult + frame->adjust;
        bool fits = field >= 0 && length >= frame->preamble && (uint64_t)length <= data.size;
        deblocker->faults += !fits && !block->cut;
        if (fits) {
            records_note_rest(deblocker, bytes_from(data, (size_t)length));
            data.size = (size_t)length;
        } else if (!block->cut) {
            note_error(
                deblocker->findings, "block-length", block->place,
                "The block's length field does not fit its %zu bytes. It is read as far as it "
                "goes; check BLOCK LTHFLD, OFFSET and FORMAT, or read the tape again.",
                data.size);
        }
    }
    size_t end = find_terminator(frame, layout->charset, data);
    if (end < data.size || block->cut)
        return bytes_from(bytes_slice(data, 0, end), (size_t)frame->preamble);
    return inside(frame, data);
}

static void note_bad_length(struct deblocker *deblocker, struct bytes rest, int64_t length)
{
    if (deblocker->block->cut)
        return;
    deblocker->faults++;
    note_error(
        deblocker->findings, "record-length", deblocker->place,
        "A record's length field gives %lld bytes (-1 is no number), where %zu are left in the "
        "block. They are not printed; reading goes on at the next block. Check RECORD "
        "LTHFLD, OFFSET, FORMAT and ADJUST.",
        (long long)length, rest.size);
}

/* The length of the record at the start of `rest`, or 0 at the end of the block's records. */
static size_t measure_counted(struct deblocker *deblocker, struct bytes rest)
{
    const struct layout *layout = deblocker->layout;
    const struct frame *frame = &layout->record;
    int64_t field = described_length(frame, layout->charset, rest);
    int64_t length = field < 0 ? -1 : field * frame->lmult + frame->adjust;
    bool holds_field = length >= frame->offset + frame->lthfld && length >= frame->preamble;
    if (field == 0 && layout->block.zero)
        return 0;
    if (holds_field && (uint64_t)length <= rest.size)
        return (size_t)length;
    if (!records_is_padding(layout, rest))
        note_bad_length(deblocker, rest, length);
    return 0;
}

struct bytes described_next(struct deblocker *deblocker, struct bytes *rest)
{
    const struct layout *layout = deblocker->layout;
    const struct frame *frame = &layout->record;
    records_locate(deblocker, *rest);
    size_t size = frame->structure == 'U' ? rest->size : (size_t)frame->length;
    size_t taken = size;
    if (frame->structure == 'V' && frame->lthfld) {
        taken = size = measure_counted(deblocker, *rest);
    } else if (frame->structure != 'F' && frame->constant.length) {
        size = find_terminator(frame, layout->charset, *rest);
        taken = size + frame->constant.length;
        if (size == rest->size && deblocker->block->cut)
            taken = 0;
    } else if (size > rest->size && (frame->blocked || deblocker->block->cut)) {
        taken = records_end_fixed_block(deblocker, *rest, size) ? size : 0;
    }
    struct bytes record = taken ? bytes_slice(*rest, 0, size) : (struct bytes){0};
    *rest = bytes_from(*rest, taken ? taken : rest->size);
    if (frame->blocked || rest->size == 0)
        return record;
    if (!records_is_padding(layout, *rest))
        note_warning(deblocker->findings, "block-length", deblocker->place,
                     "The job says one record to a block, so %zu more bytes of this one are not "
                     "printed. If the records are blocked, give STRUCTURE=%cB.",
                     rest->size, frame->structure);
    *rest = bytes_of("");
    return record;
}

void described_emit(struct deblocker *deblocker, struct bytes record)
{
    const struct frame *frame = &deblocker->layout->record;
    if (frame->structure == 'F' && frame->constant.length)
        record.size = find_terminator(frame, deblocker->layout->charset, record);
    struct bytes user = inside(frame, record);
    deblocker->preamble = user.size ? (size_t)frame->preamble : 0;
    records_emit(deblocker, user);
}

static void split_described(struct deblocker *deblocker, struct bytes data)
{
    for (struct bytes rest = described_block(deblocker, data); rest.size > 0;) {
        struct bytes record = described_next(deblocker, &rest);
        if (record.data)
            described_emit(deblocker, record);
    }
}

const struct structure structure_described = {"as the job describes", 0, split_described, NULL};
