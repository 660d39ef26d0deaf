#include "render/pagefile.h"

#include <isa-l/crc.h>

#include "base/text.h"

/* An entry is its tag, the size and the CRC-32 of its body, and the body. */
enum {
    TAG_REPORT = 'R',
    TAG_PAGE = 'P',
    TAG_END = 'E',
    TAG_INDEX = 'X',
    ENTRY_HEADER = 9,
    SHEET_NUMBERS = 9
};
#define DAMAGED "the decoded pages are damaged or unreadable; 'spoolctl retry' makes them again"
#define ENTRY_MAX ((size_t)1 << 30)

static void set_number(uint8_t *out, size_t number)
{
    for (int i = 0; i < 4; i++)
        out[i] = (uint8_t)(number >> (24 - 8 * i));
}

static void put_number(struct buffer *body, size_t number)
{
    uint8_t encoded[4];
    set_number(encoded, number);
    buffer_append(body, encoded, sizeof encoded);
}

static void put_signed(struct buffer *body, const int32_t *numbers, size_t count)
{
    uint8_t *room = buffer_reserve(body, 4 * count);
    for (size_t i = 0; room && i < count; i++)
        set_number(room + 4 * i, (uint32_t)numbers[i]);
    body->size += room ? 4 * count : 0;
}

static void put_bytes(struct buffer *body, struct bytes bytes)
{
    put_number(body, bytes.size);
    buffer_append(body, bytes.data, bytes.size);
}

static uint32_t checksum(struct bytes body)
{
    return crc32_gzip_refl(0, body.data, body.size);
}

static bool write_entry(struct pagefile_writer *writer, uint8_t tag, struct error *error)
{
    struct bytes body = buffer_bytes(&writer->entry);
    uint8_t header[ENTRY_HEADER] = {tag};
    set_number(header + 1, body.size);
    set_number(header + 5, checksum(body));
    if (writer->entry.failed || writer->index.failed || writer->reports.failed)
        return fail_memory(error);
    if (fwrite(header, 1, sizeof header, writer->out) != sizeof header ||
        fwrite(body.data, 1, body.size, writer->out) != body.size)
        return fail_errno(error, "cannot write the decoded pages");
    writer->offset += sizeof header + body.size;
    writer->entry.size = 0;
    return true;
}

static bool write_report(void *context, const struct report *report, struct error *error)
{
    struct pagefile_writer *writer = context;
    writer->start = writer->offset;
    put_number(&writer->entry, report->number);
    put_number(&writer->entry, report->file);
    put_number(&writer->entry, report->copies);
    put_number(&writer->entry, report->paper);
    put_number(&writer->entry, report->collate);
    put_number(&writer->entry, report->duplex);
    put_bytes(&writer->entry, bytes_of(report->kind));
    put_bytes(&writer->entry, bytes_of(report->name));
    put_bytes(&writer->entry, bytes_of(report->subject));
    return write_entry(writer, TAG_REPORT, error);
}

static bool write_page(void *context, const struct page *page, struct error *error)
{
    struct pagefile_writer *writer = context;
    writer->widest = size_max(writer->widest, page_width(page, SIZE_MAX));
    put_number(&writer->index, writer->offset >> 32);
    put_number(&writer->index, writer->offset & UINT32_MAX);
    put_number(&writer->entry, page->lines);
    put_number(&writer->entry, page->last_line);
    put_bytes(&writer->entry, bytes_of(page->bookmark));
    const struct sheet *sheet = &page->sheet;
    put_signed(&writer->entry,
               (const int32_t[]){sheet->width, sheet->height, sheet->top, sheet->left,
                                 sheet->room_down, sheet->room_across, (int32_t)sheet->blank_sides,
                                 sheet->shares_side, sheet->duplex},
               SHEET_NUMBERS);
    put_number(&writer->entry, BUFFER_COUNT(&page->faces, struct face));
    for (size_t i = 0; i < BUFFER_COUNT(&page->faces, struct face); i++) {
        const struct face *face = page_face(page, i);
        put_signed(&writer->entry,
                   (const int32_t[]){face->pitch, face->spacing, face->size, face->style}, 4);
    }
    put_number(&writer->entry, page_strike_count(page));
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        put_signed(&writer->entry,
                   (const int32_t[]){(int32_t)strike->line, (int32_t)strike->columns,
                                     (int32_t)strike->face, strike->left},
                   4);
        put_bytes(&writer->entry, page_text(page, strike));
    }
    return write_entry(writer, TAG_PAGE, error);
}

static bool write_end(void *context, const struct report *report, struct error *error)
{
    struct pagefile_writer *writer = context;
    put_number(&writer->entry, report->closing_sides);
    if (!write_entry(writer, TAG_END, error))
        return false;
    struct pagefile_report placed = {*report, writer->start, writer->offset};
    if (!report->dropped)
        buffer_append(&writer->reports, &placed, sizeof placed);
    buffer_append(&writer->entry, writer->index.data, writer->index.size);
    writer->index.size = 0;
    return write_entry(writer, TAG_INDEX, error);
}

struct sink pagefile_sink(struct pagefile_writer *writer)
{
    return (struct sink){write_report, write_page, write_end, writer, NULL};
}

void pagefile_writer_free(struct pagefile_writer *writer)
{
    buffer_free(&writer->index);
    buffer_free(&writer->reports);
    buffer_free(&writer->entry);
}

static uint32_t take_number(struct bytes *body)
{
    uint32_t number = bytes_be32(*body, 0);
    *body = bytes_from(*body, 4);
    return number;
}

static struct bytes take_bytes(struct bytes *body)
{
    size_t size = take_number(body);
    struct bytes bytes = bytes_slice(*body, 0, size);
    *body = bytes_from(*body, size);
    return bytes;
}

static void take_string(struct bytes *body, char *out, size_t size)
{
    struct bytes text = take_bytes(body);
    text_format(out, size, "%.*s", (int)text.size, (const char *)text.data);
}

static void parse_report(struct bytes body, struct report *report)
{
    report->number = take_number(&body);
    report->file = take_number(&body);
    report->copies = take_number(&body);
    report->paper = (enum paper)take_number(&body);
    report->collate = take_number(&body);
    report->duplex = take_number(&body);
    take_string(&body, report->kind, sizeof report->kind);
    take_string(&body, report->name, sizeof report->name);
    take_string(&body, report->subject, sizeof report->subject);
}

static void take_signed(struct bytes *body, int32_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        numbers[i] = (int32_t)take_number(body);
}

static bool parse_page(struct bytes body, struct page *page, struct error *error)
{
    int32_t n[SHEET_NUMBERS];
    page_clear(page);
    page->lines = take_number(&body);
    page->last_line = take_number(&body);
    take_string(&body, page->bookmark, sizeof page->bookmark);
    take_signed(&body, n, SHEET_NUMBERS);
    page->sheet = (struct sheet){n[0], n[1], n[2], n[3], n[4], n[5], (uint32_t)n[6], n[7], n[8]};
    for (size_t faces = size_max(take_number(&body), 1); faces > 0 && body.size > 0; faces--) {
        take_signed(&body, n, 4);
        buffer_append(&page->faces, &(struct face){n[0], n[1], n[2], n[3]}, sizeof(struct face));
    }
    for (size_t strikes = take_number(&body); strikes > 0 && body.size > 0; strikes--) {
        take_signed(&body, n, 4);
        struct strike strike = {.line = (uint32_t)n[0],
                                .columns = (uint32_t)n[1],
                                .face = (uint32_t)n[2],
                                .left = n[3]};
        page_put(page, strike, take_bytes(&body));
    }
    return (!page_failed(page) && page->faces.size > 0) || fail_memory(error);
}

/* Returns the tag, or 0 on failure. */
static uint8_t read_entry(FILE *in, struct buffer *body, struct error *error)
{
    uint8_t raw[ENTRY_HEADER];
    struct bytes header = {raw, fread(raw, 1, sizeof raw, in)};
    size_t size = bytes_be32(header, 1);
    body->size = 0;
    if (header.size == sizeof raw && size <= ENTRY_MAX && buffer_reserve(body, size)) {
        body->size = fread(body->data, 1, size, in);
        if (raw[0] && body->size == size && checksum(buffer_bytes(body)) == bytes_be32(header, 5))
            return raw[0];
    }
    error_format(error, ferror(in) ? errno : 0, DAMAGED);
    return 0;
}

bool pagefile_replay(FILE *in, uint64_t offset, const struct sink *sink, struct error *error)
{
    struct buffer body = {0};
    struct report report = {0};
    struct page page = {0};
    bool ok = fseeko(in, (off_t)offset, SEEK_SET) == 0 ||
              fail_errno(error, "cannot read the decoded pages");
    for (uint8_t tag = 0; ok && tag != TAG_END;) {
        tag = read_entry(in, &body, error);
        if (tag == TAG_REPORT && report.number == 0) {
            parse_report(buffer_bytes(&body), &report);
            ok = sink->begin(sink->context, &report, error);
        } else if (tag == TAG_PAGE && report.number > 0) {
            report.pages++;
            ok = parse_page(buffer_bytes(&body), &page, error) &&
                 sink->page(sink->context, &page, error);
        } else if (tag == TAG_END && report.number > 0) {
            report.closing_sides = bytes_be32(buffer_bytes(&body), 0);
            ok = sink->end(sink->context, &report, error);
        } else {
            ok = tag && fail(error, DAMAGED);
        }
    }
    buffer_free(&body);
    page_free(&page);
    return ok;
}

bool pagefile_seek(FILE *in, uint64_t index, uint64_t number, struct error *error)
{
    uint8_t raw[8];
    struct bytes offset = {raw, sizeof raw};
    return (fseeko(in, (off_t)(index + ENTRY_HEADER + (number - 1) * sizeof raw), SEEK_SET) == 0 &&
            fread(raw, sizeof raw, 1, in) == 1 &&
            fseeko(in, (off_t)((uint64_t)bytes_be32(offset, 0) << 32 | bytes_be32(offset, 4)),
                   SEEK_SET) == 0) ||
           fail(error, DAMAGED);
}

bool pagefile_next_page(FILE *in, struct page *page, struct error *error)
{
    struct buffer body = {0};
    uint8_t tag = read_entry(in, &body, error);
    bool ok = tag == TAG_PAGE ? parse_page(buffer_bytes(&body), page, error)
                              : tag && fail(error, DAMAGED);
    buffer_free(&body);
    return ok;
}
