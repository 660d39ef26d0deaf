#include "print_tape.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/text.h"
#include "tape/descriptor.h"

enum { MILLION = 1000000, SEQUENCE_MAX = 9999, SHORTEST_BLOCK = 18 };

static void write_mark(struct print_tape *tape)
{
    tape->image.write(&tape->image, bytes_of(""));
}

static void write_label(struct print_tape *tape, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

static void write_label(struct print_tape *tape, const char *format, ...)
{
    char text[LABEL_SIZE + 1];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);

    uint8_t label[LABEL_SIZE];
    memset(label, tape->label_code.blank, sizeof label);
    for (size_t i = 0; text[i]; i++)
        label[i] = (uint8_t)charset_encode(&tape->label_code, (uint8_t)text[i]);
    tape->image.write(&tape->image, (struct bytes){label, sizeof label});
}

static void write_file_labels(struct print_tape *tape, const char *kind)
{
    bool ibm = tape->labels == LABELS_IBM;
    struct tm date = {0};
    gmtime_r(&tape->created, &date);
    char millions[8] = "";
    if (ibm && tape->blocks >= MILLION)
        text_format(millions, sizeof millions, "%04" PRIu64, tape->blocks / MILLION);
    write_label(tape, "%s1%-17s%-6s0001%04u%-6s%c%02d%03d 00000%c%06" PRIu64 "%-16s%s", kind,
                tape->name, tape->serial, tape->files, ibm ? "" : "000100",
                date.tm_year < 100 ? ' ' : '0' + date.tm_year / 100 - 1, date.tm_year % 100,
                date.tm_yday + 1, ibm ? '0' : ' ', tape->blocks % MILLION, "TAPESPOOL", millions);
    write_label(tape, "%s2%c%05zu%05zu%-21sA %-12s%s", kind, tape->format, tape->blksize,
                tape->lrecl, ibm ? "00SPOOLCTL/MKTAPE" : "",
                ibm && tape->blksize > tape->lrecl ? "B" : "", ibm ? "" : "00");
    write_mark(tape);
}

size_t print_tape_overhead(char format)
{
    return format == 'F' ? 1 : 1 + DESCRIPTOR_SIZE;
}

static void set_descriptor(uint8_t *out, size_t length)
{
    memcpy(out, (uint8_t[]){(uint8_t)(length >> 8), (uint8_t)length, 0, 0}, DESCRIPTOR_SIZE);
}

static void flush_block(struct print_tape *tape)
{
    struct buffer *block = &tape->block;
    if (block->size == 0 || block->failed)
        return;
    if (tape->format == 'V')
        set_descriptor(block->data, block->size);
    while (tape->format == 'D' && block->size < SHORTEST_BLOCK && buffer_append(block, "^", 1))
        continue;
    tape->image.write(&tape->image, buffer_bytes(block));
    tape->blocks++;
    block->size = 0;
}

/* Starts a record of `length` bytes in all, and returns where its control goes. */
static uint8_t *add_record(struct print_tape *tape, size_t length)
{
    struct buffer *block = &tape->block;
    if (block->size + length > tape->blksize)
        flush_block(tape);
    if (block->size == 0 && tape->format == 'V')
        buffer_append(block, (uint8_t[DESCRIPTOR_SIZE]){0}, DESCRIPTOR_SIZE);
    uint8_t *record = buffer_reserve(block, length);
    if (!record)
        return NULL;
    block->size += length;
    memset(record, tape->charset.blank, length);
    if (tape->format == 'V')
        set_descriptor(record, length);
    for (size_t i = DESCRIPTOR_SIZE, rest = length; tape->format == 'D' && i-- > 0; rest /= 10)
        record[i] = (uint8_t)charset_encode(&tape->charset, (uint32_t)('0' + rest % 10));
    return record + print_tape_overhead(tape->format) - 1;
}

static bool write_record(struct print_tape *tape, char control, struct bytes text, unsigned line,
                         struct error *error)
{
    size_t length = print_tape_overhead(tape->format) + utf8_length(text);
    if (length > tape->lrecl)
        return fail(error,
                    "%s, page %" PRIu64 ", line %u: it needs a record of %zu bytes; give a "
                    "larger --lrecl, or none",
                    tape->name, tape->pages, line, length);
    uint8_t *out = add_record(tape, tape->format == 'F' ? tape->lrecl : length);
    if (!out)
        return fail_memory(error);
    *out++ = (uint8_t)charset_encode(&tape->charset, (uint8_t)control);
    for (size_t at = 0; at < text.size;) {
        uint32_t character = utf8_next(text, &at);
        int byte = charset_encode(&tape->charset, character);
        if (byte < 0)
            return fail(error,
                        "%s, page %" PRIu64 ", line %u: code page %s has no U+%04X; give a "
                        "--codepage that has",
                        tape->name, tape->pages, line, tape->charset.name, character);
        *out++ = (uint8_t)byte;
    }
    return true;
}

/* Writes the text on line `to`, with blank records on the way from line `*at`, which is 0 at the
 * start of a page. */
static bool write_at(struct print_tape *tape, unsigned *at, unsigned to, struct bytes text,
                     struct error *error)
{
    static const char spacing[] = "+ 0-";
    do {
        unsigned step = *at == 0 ? 1 : (unsigned)size_min(to - *at, 3);
        char control = (char)(*at == 0 ? '1' : spacing[step]);
        *at += step;
        if (!write_record(tape, control, *at == to ? text : bytes_of(""), to, error))
            return false;
    } while (*at < to);
    return true;
}

static bool write_page(void *context, const struct page *page, struct error *error)
{
    struct print_tape *tape = context;
    unsigned line = 0;
    tape->pages++;
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        if (!write_at(tape, &line, strike->line, page_text(page, strike), error))
            return false;
    }
    unsigned last = page->last_line ? page->last_line : 1;
    return line == last || write_at(tape, &line, last, bytes_of(""), error);
}

static bool begin_file(void *context, const struct report *report, struct error *error)
{
    struct print_tape *tape = context;
    char stem[sizeof report->name];
    report_file_stem(report->name, stem, sizeof stem);
    size_t length = strlen(stem);
    text_copy(tape->name, sizeof tape->name,
              stem + length - size_min(length, sizeof tape->name - 1));
    for (char *at = tape->name; *at; at++)
        *at = (char)(*at == '_' ? '-' : toupper((unsigned char)*at));
    tape->blocks = 0;
    tape->pages = 0;
    if (++tape->files > SEQUENCE_MAX)
        return fail(error, "labels can number only %d files; make several tapes", SEQUENCE_MAX);
    if (tape->labels != LABELS_NONE)
        write_file_labels(tape, "HDR");
    return true;
}

static bool end_file(void *context, const struct report *report, struct error *error)
{
    (void)report;
    struct print_tape *tape = context;
    flush_block(tape);
    write_mark(tape);
    if (tape->labels != LABELS_NONE)
        write_file_labels(tape, "EOF");
    return !tape->block.failed || fail_memory(error);
}

void print_tape_begin(struct print_tape *tape)
{
    if (tape->labels == LABELS_IBM)
        write_label(tape, "VOL1%-6s0%30s%s", tape->serial, "", tape->owner);
    else if (tape->labels == LABELS_ANSI)
        write_label(tape, "VOL1%-33s%-42s3", tape->serial, tape->owner);
}

struct sink print_tape_sink(struct print_tape *tape)
{
    return (struct sink){begin_file, write_page, end_file, tape, NULL};
}

void print_tape_end(struct print_tape *tape)
{
    write_mark(tape);
    buffer_free(&tape->block);
}
