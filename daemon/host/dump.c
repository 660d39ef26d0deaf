/* HOST=DUMP and OCTDUMP print a tape as it lies: every block in hexadecimal or octal beside its
 * characters, and every tape mark. Labels are blocks like any other, and there is no logical end,
 * so a volume is one file. */
#include <inttypes.h>

#include "base/text.h"
#include "host/host.h"
#include "report/press.h"

/* Each keeps a row within 132 columns. */
struct notation {
    unsigned bits; /* to a digit */
    size_t digits; /* to a byte */
    size_t group;  /* bytes between blanks */
    size_t row;
};

static const struct notation hexadecimal = {4, 2, 4, 32}, octal = {3, 3, 1, 24},
                             six_bit_octal = {3, 2, 6, 36};

/* In `deblocker->state`. */
enum { STATE_MARKS };

static bool open_file(struct tape *tape)
{
    tape->in_file = tape_peek(tape)->kind != BLOCK_END && tape_begin_file(tape);
    return tape->in_file;
}

/* A tape mark is handed on as a block, so that it is printed in its place. */
static bool read_block(struct tape *tape, struct block *block)
{
    *block = *tape_peek(tape);
    tape->in_file = block->kind != BLOCK_END;
    if (block->kind == BLOCK_DATA) {
        tape_take(tape, block);
    } else {
        block->after_gap = tape->gap;
        tape->gap = false;
        tape_skip(tape);
    }
    return tape->in_file;
}

static const struct label_scheme *prepare(struct tape *tape)
{
    static const struct label_scheme scheme = {tape_check_serial, open_file, read_block};
    (void)tape;
    return &scheme;
}

static void end_line(struct deblocker *deblocker)
{
    records_emit(deblocker, buffer_bytes(&deblocker->scratch));
    deblocker->scratch.size = 0;
}

static void put_digits(struct buffer *line, const struct notation *notation, struct bytes row)
{
    unsigned mask = (1U << notation->bits) - 1;
    for (size_t i = 0; i < notation->row; i++) {
        if (i % notation->group == 0)
            buffer_text(line, " ");
        for (size_t digit = notation->digits; digit-- > 0;) {
            unsigned value = (unsigned)bytes_at(row, i) >> digit * notation->bits & mask;
            buffer_append(line, i < row.size ? &"0123456789ABCDEF"[value] : " ", 1);
        }
    }
}

static void put_characters(struct buffer *line, const struct charset *code, struct bytes row)
{
    for (size_t i = 0; i < row.size; i++) {
        uint8_t character = code->plain[bytes_at(row, i)];
        buffer_append(line, character == CHARSET_SPECIAL ? (const void *)"." : &character, 1);
    }
}

static void put_heading(struct deblocker *deblocker, const struct charset *code)
{
    const struct block *block = deblocker->block;
    struct buffer *line = &deblocker->scratch;
    if (deblocker->records > 0)
        end_line(deblocker);
    if (block->after_gap) {
        buffer_text(line, "DAMAGE: A PART OF THE IMAGE COULD NOT BE READ");
        end_line(deblocker);
    }
    if (block->kind == BLOCK_MARK)
        buffer_printf(line, "TAPE MARK %" PRIu64, ++deblocker->state[STATE_MARKS]);
    else
        buffer_printf(line, "BLOCK %" PRIu64 "  LENGTH %zu  CODE %s%s%s", block->place.block,
                      block->data.size, code->name, block->cut ? "  CUT OFF" : "",
                      block->fault ? "  READ WITH ERRORS" : "");
    end_line(deblocker);
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    const struct survey *survey = deblocker->layout->context;
    const struct description *job = survey->description;
    const struct notation *notation = strcmp(job->volume.host, "OCTDUMP") != 0 ? &hexadecimal
                                      : job->volume.unpack                     ? &six_bit_octal
                                                                               : &octal;
    const struct charset *code = survey->charset;
    if (!code)
        code = code_examine(data).code >= CODE_ASCII ? survey->tape->ascii : survey->tape->ebcdic;
    bool unframed = deblocker->layout->unframed;
    records_locate(deblocker, data);
    if (!unframed)
        put_heading(deblocker, code);
    for (size_t at = 0; at < data.size; at += notation->row) {
        struct bytes row = bytes_slice(data, at, notation->row);
        buffer_printf(&deblocker->scratch,
                      notation == &hexadecimal ? "%06" PRIX64 " " : "%06" PRIo64 " ",
                      (unframed ? deblocker->block->place.offset : 0) + at);
        put_digits(&deblocker->scratch, notation, row);
        buffer_text(&deblocker->scratch, "  ");
        put_characters(&deblocker->scratch, code, row);
        end_line(deblocker);
    }
}

/* The job's DATA and PCC describe its records, and not the lines of a dump. */
static void print(struct press *press, const struct record *record)
{
    line_print(press, record, &pcc_none.fallback, record->data);
}

static enum verdict survey(struct survey *survey)
{
    static const struct structure structure = {"dump", 0, split, NULL};
    survey->layout = (struct layout){
        .structure = &structure,
        .unframed = survey->framing >= FRAMING_RECORDS,
        .charset = survey->tape->ascii,
        .pcc = &pcc_none,
        .print = print,
        .context = survey,
    };
    return VERDICT_PRINT;
}

const struct host host_dump = {
    .name = "dump",
    .title = "a dump of any tape",
    .keywords = "DUMP OCTDUMP",
    .library = "DUMP",
    .prepare = prepare,
    .survey = survey,
};
