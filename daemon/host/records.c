/* What all structures share, and the two that need no length fields: F and U. */
#include "host/records.h"

#include "base/text.h"

/* The bytes in the first `count` characters. */
static size_t span_of(struct bytes text, size_t count)
{
    size_t at = 0;
    if (count >= text.size)
        return text.size;
    for (; count > 0 && at < text.size; count--)
        utf8_next(text, &at);
    return at;
}

struct bytes record_part_unusual(const struct layout *layout, const struct record *record,
                                 int offset, size_t length)
{
    struct bytes data = record->data;
    if (offset < 0) {
        size_t back = (size_t)-offset;
        return back > record->preamble
                   ? bytes_of("")
                   : bytes_slice((struct bytes){data.data - back, data.size + back}, 0, length);
    }
    if (layout->structure != &structure_lines || !charset_is_utf(layout->charset))
        return bytes_slice(data, (size_t)offset, length);
    data = bytes_from(data, span_of(data, (size_t)offset));
    return bytes_slice(data, 0, span_of(data, length));
}

struct bytes record_without_line_end(const struct layout *layout, struct bytes data)
{
    if (layout->structure == &structure_lines)
        return bytes_trim(data, '\r');
    if (!charset_is_ascii(layout->charset))
        return data;
    struct bytes text = bytes_trim(bytes_trim(data, 0), ' ');
    return bytes_at(text, text.size - 1) == '\n'
               ? bytes_trim(bytes_slice(text, 0, text.size - 1), '\r')
               : data;
}

void records_locate(struct deblocker *deblocker, struct bytes rest)
{
    const struct block *block = deblocker->block;
    deblocker->place = block->place;
    deblocker->place.record = deblocker->records + 1;
    if (deblocker->layout->unframed && rest.size > 0)
        deblocker->place.offset += (uint64_t)(rest.data - block->data.data);
}

void records_emit(struct deblocker *deblocker, struct bytes data)
{
    struct record record = {data, deblocker->preamble, deblocker->place, deblocker->marks};
    deblocker->marks.starts_report = false;
    deblocker->preamble = 0;
    record.place.record = ++deblocker->records;
    deblocker->emit(deblocker->context, &record);
}

void records_emit_pending(struct deblocker *deblocker)
{
    records_emit(deblocker, buffer_bytes(&deblocker->pending));
    deblocker->pending.size = 0;
    deblocker->spanning = false;
}

void records_gather(struct deblocker *deblocker, struct bytes piece)
{
    if (deblocker->pending.size > RECORD_MAX) {
        note_warning(deblocker->findings, "long-record", deblocker->place,
                     "A record is longer than 1 MiB, and is continued as a new one. If these are "
                     "fixed records, give --recfm and --lrecl.");
        deblocker->layout->structure->flush(deblocker);
    }
    buffer_append(&deblocker->pending, piece.data, piece.size);
    deblocker->spanning = true;
}

bool records_is_padding(const struct layout *layout, struct bytes rest)
{
    for (size_t i = 0; i < rest.size; i++) {
        uint32_t character = layout->charset->unicode[rest.data[i]];
        if (character != 0 && character != ' ' && character != '^' && rest.data[i] != '^')
            return false;
    }
    return true;
}

void records_note_rest(struct deblocker *deblocker, struct bytes rest)
{
    if (deblocker->findings && !records_is_padding(deblocker->layout, rest))
        note_info(deblocker->findings, "block-length", deblocker->block->place,
                  "The block has %zu bytes beyond what it says it holds. They are taken for what "
                  "was left in a buffer, and not printed; see them with 'spoolctl dump'.",
                  rest.size);
}

static void flush(struct deblocker *deblocker)
{
    if (deblocker->spanning)
        deblocker->layout->structure->flush(deblocker);
}

void records_split(struct deblocker *deblocker, const struct block *block)
{
    if (block->after_gap) {
        deblocker->resuming = true;
        flush(deblocker);
    }
    deblocker->block = block;
    deblocker->layout->structure->split(deblocker,
                                        bytes_from(block->data, deblocker->layout->prefix));
    deblocker->block = NULL;
    deblocker->resuming |= block->cut;
}

bool records_finish(struct deblocker *deblocker)
{
    flush(deblocker);
    bool whole = !deblocker->pending.failed && !deblocker->scratch.failed;
    buffer_free(&deblocker->pending);
    buffer_free(&deblocker->scratch);
    return whole;
}

static void split_undefined(struct deblocker *deblocker, struct bytes data)
{
    records_locate(deblocker, data);
    if (!deblocker->block->cut)
        records_emit(deblocker, data);
}

const struct structure structure_undefined = {"U", 'U', split_undefined, NULL};

/* ANSI fills a block with '^' and lets no record consist of them; others fill it with NULs. */
static bool is_fill(const struct layout *layout, struct bytes rest)
{
    return bytes_all(rest, 0) || (charset_is_ascii(layout->charset) && bytes_all(rest, '^'));
}

bool records_end_fixed_block(struct deblocker *deblocker, struct bytes rest, size_t length)
{
    const struct layout *layout = deblocker->layout;
    if (deblocker->block->cut || is_fill(layout, rest))
        return false;
    bool stray = rest.size == 1 || records_is_padding(layout, rest);
    deblocker->faults += !stray;
    note_warning(deblocker->findings, "short-record", deblocker->place,
                 "Expected whole records of %zu bytes, but a block of %zu has %zu left over, %s.",
                 length, deblocker->block->data.size, rest.size,
                 stray ? "which is taken for padding"
                       : "printed as a short record. If the lines look wrong, give --lrecl");
    return !stray;
}

static void split_fixed(struct deblocker *deblocker, struct bytes data)
{
    const struct layout *layout = deblocker->layout;
    if (deblocker->spanning) {
        struct bytes piece = bytes_slice(data, 0, layout->length - deblocker->pending.size);
        records_gather(deblocker, piece);
        data = bytes_from(data, piece.size);
        if (deblocker->pending.size == layout->length)
            records_emit_pending(deblocker);
    }
    /* Only the tail of a real block can be fill, and there is no need to look at it twice. */
    size_t fill = layout->unframed ? 0 : data.size - bytes_trim(data, 0).size;
    if (fill == 0 && !layout->unframed && charset_is_ascii(layout->charset))
        fill = data.size - bytes_trim(data, '^').size;

    for (; data.size >= layout->length && data.size > fill;
         data = bytes_from(data, layout->length)) {
        records_locate(deblocker, data);
        records_emit(deblocker, bytes_slice(data, 0, layout->length));
    }
    if (data.size == 0)
        return;
    records_locate(deblocker, data);
    if (layout->unframed)
        records_gather(deblocker, data);
    else if (records_end_fixed_block(deblocker, data, layout->length))
        records_emit(deblocker, data);
}

/* A transfer may add a line end, a Ctrl-Z or NULs after the last record. */
static void flush_fixed(struct deblocker *deblocker)
{
    struct bytes rest = buffer_bytes(&deblocker->pending);
    struct bytes left = bytes_trim(bytes_trim(rest, 0), 0x1A);
    if (bytes_trim(bytes_trim(left, '\n'), '\r').size > 0)
        note_error(deblocker->findings, "truncated", deblocker->place,
                   "Expected a record of %zu bytes, but the file ends after %zu of them, which are "
                   "not printed. Copy it again; if it is whole, give the right --lrecl.",
                   deblocker->layout->length, rest.size);
    deblocker->pending.size = 0;
    deblocker->spanning = false;
}

const struct structure structure_fixed = {"F", 'F', split_fixed, flush_fixed};
