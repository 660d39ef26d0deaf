/* spoolctl dump */
#include <inttypes.h>

#include "base/text.h"
#include "tape/reel.h"
#include "view.h"

enum { ROW = 16 };

struct dump {
    bool json;
    int64_t offset;
    int64_t blocks;
    int64_t bytes;
    bool code_given;
    struct charset ascii; /* or the code page asked for */
    struct charset ebcdic;
    uint64_t shown;
};

static void append_text(struct buffer *out, struct bytes data, const struct charset *charset)
{
    for (size_t i = 0; i < data.size; i++) {
        uint32_t character = charset->unicode[data.data[i]];
        bool hidden = text_is_control(character) || character == CHARSET_UNDEFINED ||
                      character == 0xAD || (charset->code == CODE_UTF8 && character > '~');
        uint8_t encoded[UTF8_MAX];
        buffer_append(out, encoded, utf8_put(encoded, hidden ? '.' : character));
    }
}

static void print_rows(struct bytes data, const struct charset *charset)
{
    struct buffer line = {0};
    for (size_t at = 0; at < data.size; at += ROW) {
        struct bytes row = bytes_slice(data, at, ROW);
        line.size = 0;
        for (size_t i = 0; i < ROW; i++) {
            buffer_text(&line, i % 4 ? "" : " ");
            if (i < row.size)
                buffer_printf(&line, "%02X", row.data[i]);
            else
                buffer_text(&line, "  ");
        }
        buffer_text(&line, "  |");
        append_text(&line, row, charset);
        printf("  %6zu %s|\n", at, buffer_string(&line));
    }
    buffer_free(&line);
}

static void print_json(const struct dump *dump, const struct block *block, uint64_t number,
                       const struct charset *charset)
{
    static const char *const kinds[] = {"block", "mark", "damage"};
    struct bytes data = bytes_slice(block->data, 0, (size_t)dump->bytes);
    struct buffer hex = {0};
    struct buffer text = {0};
    for (size_t i = 0; i < data.size; i++)
        buffer_printf(&hex, "%02X", data.data[i]);
    append_text(&text, data, charset);
    json_t *item = json_pack("{ss so sI sI so sb ss ss}", "kind", kinds[block->kind], "number",
                             json_known(block->kind == BLOCK_DATA ? (int64_t)number : -1), "offset",
                             (json_int_t)block->place.offset, "size",
                             (json_int_t)block->data.size + (json_int_t)block->skipped, "fault",
                             json_said(block->fault), "cut", block->cut, "hex", buffer_string(&hex),
                             "text", buffer_string(&text));
    (void)fputs(dump->shown ? ",\n" : "\n", stdout);
    json_dumpf(item, stdout, 0);
    json_decref(item);
    buffer_free(&hex);
    buffer_free(&text);
}

static void print_block(const struct dump *dump, const struct block *block, uint64_t number)
{
    bool ebcdic = !dump->code_given && code_examine(block->data).code == CODE_EBCDIC;
    const struct charset *charset = ebcdic ? &dump->ebcdic : &dump->ascii;
    if (dump->json) {
        print_json(dump, block, number, charset);
    } else if (block->kind == BLOCK_MARK) {
        printf("Tape mark at offset %" PRIu64 "\n", block->place.offset);
    } else if (block->kind == BLOCK_DAMAGE) {
        printf("Damage at offset %" PRIu64 ": %" PRIu64 " bytes skipped; %s\n", block->place.offset,
               block->skipped, block->fault);
    } else {
        printf("Block %" PRIu64 " at offset %" PRIu64 ": %zu bytes, shown as %s%s%s%s\n", number,
               block->place.offset, block->data.size, ebcdic ? "EBCDIC" : charset->name,
               block->cut ? "; cut off" : "", block->fault ? "; " : "",
               block->fault ? block->fault : "");
        print_rows(bytes_slice(block->data, 0, (size_t)dump->bytes), charset);
    }
}

/* False if any of what was shown is damaged. */
static bool dump_reel(struct dump *dump, struct reel *reel)
{
    bool sound = true;
    uint64_t number = 0;
    for (const struct block *block;
         dump->blocks > 0 && (block = reel_peek(reel))->kind != BLOCK_END; reel_advance(reel)) {
        number = block->kind == BLOCK_MARK ? 0 : number + (block->kind == BLOCK_DATA);
        /* The pieces of a plain file are large, and an offset may lie inside one. */
        bool plain = reel->image.container->framing >= FRAMING_RECORDS;
        struct block shown = *block;
        if (plain && (uint64_t)dump->offset > shown.place.offset) {
            size_t skip =
                size_min((size_t)((uint64_t)dump->offset - shown.place.offset), shown.data.size);
            shown.data = bytes_from(shown.data, skip);
            shown.place.offset += skip;
        }
        if (shown.place.offset < (uint64_t)dump->offset || (plain && shown.data.size == 0))
            continue;
        print_block(dump, &shown, number);
        dump->shown++;
        dump->blocks -= block->kind == BLOCK_DATA;
        sound &= !block->fault && !block->cut;
    }
    return sound;
}

static enum exit_status dump_blocks(struct invocation *invocation)
{
    const char *codepage = command_flag(invocation, "codepage");
    const char *container = command_flag(invocation, "container");
    struct dump dump = {invocation->json, 0, INT64_MAX, INT64_MAX, .code_given = codepage != NULL};
    if (!command_number(invocation, "offset", 0, INT64_MAX, &dump.offset) ||
        !command_number(invocation, "blocks", 1, INT64_MAX, &dump.blocks) ||
        !command_number(invocation, "bytes", 0, INT64_MAX, &dump.bytes))
        return EXIT_REFUSED;
    if (container && !container_is_known(container))
        return complain(EXIT_REFUSED, "there is no container '%s'; see 'spoolctl dump --help'",
                        container);
    struct error error;
    struct reel reel;
    if (!charset_load(&dump.ascii, codepage ? codepage : charset_default(CODE_ASCII), &error) ||
        !charset_load(&dump.ebcdic, charset_default(CODE_EBCDIC), &error) ||
        !reel_open(&reel, invocation->operands[0], (struct bytes){0}, container ? container : "",
                   &invocation->limits, 0, &error))
        return complain(EXIT_REFUSED, "%s", error.message);

    enum exit_status status = EXIT_DONE;
    if (reel.image.container) {
        (void)fputs(dump.json ? "{\"blocks\": [" : "", stdout);
        status = dump_reel(&dump, &reel) ? EXIT_DONE : EXIT_ERRORS;
        (void)fputs(dump.json ? "\n]}\n" : "", stdout);
        if (!dump.shown && dump.offset > 0)
            complain(EXIT_DONE,
                     "nothing starts at or after offset %" PRId64 ", and the image ends at %" PRIu64
                     "; give an earlier one",
                     dump.offset, reel.image.source.offset);
        if (reel.image.source.fault.message[0])
            status = complain(EXIT_ERRORS, "%s", reel.image.source.fault.message);
    } else {
        reel_explain(&reel, &error);
        status = complain(EXIT_REFUSED, "%s", error.message);
    }
    reel_close(&reel);
    return status;
}

const struct command command_dump = {
    .name = "dump",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Show a tape's blocks in hexadecimal and as text",
    .detail = "It shows all that the image holds, labels and what lies past the end included.\n"
              "Blocks are numbered from each tape mark.\n"
              "\n"
              "Examples:\n"
              "  spoolctl dump --bytes 80 reel.tap | less\n"
              "  spoolctl dump --offset 32410 --blocks 2 reel.tap     # at a finding's offset\n",
    .flags =
        (const struct flag[]){
            {"offset", "N", "start at this offset in the image"},
            {"blocks", "N", "stop after this many blocks"},
            {"bytes", "N", "show only this much of each block"},
            {"codepage", "NAME", "the code of the text (ASCII or 037, by each block's look)"},
            {"container", "NAME", "aws, het, simh, e11, tpc, p7b, text or records"},
            {0},
        },
    .takes_limits = true,
    .run = dump_blocks,
};
