#include "render/pdf_file.h"

#include <inttypes.h>
#include <math.h>

#include "base/text.h"

enum { FLUSH_SIZE = 64 * 1024 };

bool pdf_flush(struct pdf_file *file, bool now)
{
    if (file->pending.failed || file->offsets.failed || file->content.failed)
        return false;
    if (!now && file->pending.size < FLUSH_SIZE)
        return true;
    (void)fwrite(file->pending.data, 1, file->pending.size, file->out);
    file->written += file->pending.size;
    file->pending.size = 0;
    return true;
}

void pdf_begin_object(struct pdf_file *file, size_t number)
{
    uint64_t offset = file->written + file->pending.size;
    while (BUFFER_COUNT(&file->offsets, uint64_t) <= number) {
        if (!buffer_append(&file->offsets, &offset, sizeof offset))
            return;
    }
    BUFFER_ITEMS(&file->offsets, uint64_t)[number] = offset;
    buffer_digits(&file->pending, number, 1);
    buffer_text(&file->pending, " 0 obj\n<<");
}

void pdf_end_object(struct pdf_file *file)
{
    buffer_text(&file->pending, ">>\nendobj\n");
}

void pdf_end_with_content(struct pdf_file *file)
{
    struct bytes packed = deflater_pack(&file->deflater, &file->content);
    file->pending.failed |= packed.size == 0;
    buffer_text(&file->pending, "/Filter/FlateDecode/Length ");
    buffer_digits(&file->pending, packed.size, 1);
    buffer_text(&file->pending, ">>\nstream\n");
    buffer_append(&file->pending, packed.data, packed.size);
    buffer_text(&file->pending, "\nendstream\nendobj\n");
    file->content.size = 0;
}

void pdf_put_reference(struct buffer *out, const char *key, size_t number)
{
    buffer_text(out, key);
    buffer_text(out, " ");
    buffer_digits(out, number, 1);
    buffer_text(out, " 0 R");
}

void pdf_put_number(struct buffer *out, double value, unsigned places)
{
    uint64_t unit = 1;
    for (unsigned i = 0; i < places; i++)
        unit *= 10;
    /* In a double the product would be rounded too, which turns some last digits. */
    uint64_t scaled = (uint64_t)llrintl(fabsl(value) * (long double)unit);
    buffer_text(out, " ");
    if (value < 0)
        buffer_text(out, "-");
    buffer_digits(out, scaled / unit, 1);
    if (scaled % unit == 0)
        return;
    buffer_text(out, ".");
    buffer_digits(out, scaled % unit, places);
}

void pdf_put_utf16(struct buffer *out, uint32_t character)
{
    if (character > 0xFFFF) {
        buffer_printf(out, "%04X", 0xD800 | ((character - 0x10000) >> 10 & 0x3FF));
        character = 0xDC00 | (character & 0x3FF);
    }
    buffer_printf(out, "%04X", character);
}

void pdf_put_string(struct pdf_file *file, const char *key, const char *text)
{
    struct bytes from = bytes_of(text);
    buffer_printf(&file->pending, "/%s<FEFF", key);
    for (size_t at = 0; at < from.size;)
        pdf_put_utf16(&file->pending, utf8_next(from, &at));
    buffer_text(&file->pending, ">");
}

bool pdf_close(struct pdf_file *file, int catalog, int info)
{
    uint64_t start = file->written + file->pending.size;
    size_t count = BUFFER_COUNT(&file->offsets, uint64_t);
    buffer_printf(&file->pending, "xref\n0 %zu\n0000000000 65535 f \n", count);
    for (size_t i = 1; i < count; i++) {
        buffer_digits(&file->pending, BUFFER_ITEMS(&file->offsets, uint64_t)[i], 10);
        buffer_text(&file->pending, " 00000 n \n");
        pdf_flush(file, false);
    }
    buffer_printf(&file->pending,
                  "trailer\n<</Size %zu/Root %d 0 R/Info %d 0 R>>\nstartxref\n%" PRIu64
                  "\n%%%%EOF\n",
                  count, catalog, info, start);
    return pdf_flush(file, true);
}

void pdf_free(struct pdf_file *file)
{
    buffer_free(&file->pending);
    buffer_free(&file->content);
    buffer_free(&file->offsets);
    deflater_free(&file->deflater);
}
