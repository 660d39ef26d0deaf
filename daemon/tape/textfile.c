#include "tape/textfile.h"

#include "base/text.h"
#include "tape/charset.h"
#include "tape/source.h"

enum { NEXT_LINE = 0x85, CONTROL_Z = 0x1A };

static void translate(const struct charset *charset, struct bytes raw, struct buffer *out)
{
    for (size_t at = 0; at < raw.size && buffer_reserve(out, UTF8_MAX);) {
        uint8_t byte = raw.data[at];
        uint32_t character = UTF8_INVALID;
        if (charset->code == CODE_UTF8)
            character = utf8_next(raw, &at);
        else
            at++;
        if (character == UTF8_INVALID)
            character = charset->unicode[byte];
        out->size += utf8_put(out->data + out->size, character == NEXT_LINE ? '\n' : character);
    }
}

bool textfile_decode(struct bytes raw, struct buffer *out, struct error *error)
{
    struct charset charset;
    if (!charset_load(&charset, charset_default(code_examine(raw).code), error))
        return false;
    if (code_width(charset.code) > 1) {
        size_t mark = code_unit(charset.code, raw, 0) == 0xFEFF ? code_width(charset.code) : 0;
        code_narrow(charset.code, bytes_from(raw, mark), out);
    } else {
        size_t mark = bytes_starts(raw, bytes_of("\xEF\xBB\xBF")) ? 3 : 0;
        translate(&charset, bytes_trim(bytes_from(raw, mark), CONTROL_Z), out);
    }
    return !out->failed || fail_memory(error);
}

bool textfile_read(const char *path, size_t limit, struct buffer *out, struct error *error)
{
    struct source source;
    if (!source_open(&source, path, error))
        return false;
    struct bytes raw = source_peek(&source, 0, limit + 1);
    bool ok = (!source.fault.message[0] || fail(error, "%s: %s", path, source.fault.message)) &&
              (raw.size <= limit || fail(error, "%s is longer than %zu bytes", path, limit)) &&
              textfile_decode(raw, out, error);
    source_close(&source);
    return ok;
}
