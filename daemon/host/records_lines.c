/* Lines of text, which run on from block to block. Each is a record, without its line end. */
#include "host/records.h"

enum { EBCDIC_NL = 0x15, EBCDIC_LF = 0x25, CONTROL_Z = 0x1A };

/* The offset of the first line end, or the size. */
static size_t find_end(const struct layout *layout, struct bytes data)
{
    enum code code = layout->charset->code;
    uint8_t end = layout->return_ends_lines ? '\r' : '\n';
    size_t width = code_width(code);
    if (width == 1 && code != CODE_EBCDIC)
        return bytes_find(data, end);
    for (size_t at = 0; at < data.size; at += width) {
        uint32_t unit = code_unit(code, data, at);
        if (code == CODE_EBCDIC ? unit == EBCDIC_NL || unit == EBCDIC_LF : unit == end)
            return at;
    }
    return data.size;
}

/* Takes off what may stand before a line's first column: padding, the rest of a line end, and a
 * byte-order mark, which joined files have in the middle too. */
static struct bytes tidy(struct deblocker *deblocker, struct bytes line)
{
    enum code code = deblocker->layout->charset->code;
    if (code_width(code) > 1) {
        deblocker->scratch.size = 0;
        code_narrow(code, line, &deblocker->scratch);
        line = buffer_bytes(&deblocker->scratch);
    }
    while (line.size > 0 && (line.data[0] == 0 || line.data[0] == '\r' || line.data[0] == '\n'))
        line = bytes_from(line, 1);
    if (code != CODE_EBCDIC && bytes_starts(line, bytes_of("\xEF\xBB\xBF")))
        line = bytes_from(line, 3);
    return line;
}

static void split_lines(struct deblocker *deblocker, struct bytes data)
{
    size_t width = code_width(deblocker->layout->charset->code);
    while (data.size > 0) {
        size_t end = find_end(deblocker->layout, data);
        struct bytes line = bytes_slice(data, 0, end);
        if (!deblocker->spanning)
            records_locate(deblocker, data);
        if (end == data.size || deblocker->spanning) {
            records_gather(deblocker, line);
            line = buffer_bytes(&deblocker->pending);
        }
        if (end == data.size)
            return;
        records_emit(deblocker, tidy(deblocker, line));
        deblocker->pending.size = 0;
        deblocker->spanning = false;
        data = bytes_from(data, end + width);
    }
}

/* The last line needs no line end. */
static void flush_lines(struct deblocker *deblocker)
{
    struct bytes line = tidy(deblocker, buffer_bytes(&deblocker->pending));
    line = bytes_trim(bytes_trim(line, 0), CONTROL_Z);
    if (line.size > 0)
        records_emit(deblocker, line);
    deblocker->pending.size = 0;
    deblocker->spanning = false;
}

const struct structure structure_lines = {"text", 0, split_lines, flush_lines};
