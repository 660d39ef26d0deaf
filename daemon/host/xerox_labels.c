/* A tape with CP-V's own labels, where * is a tape mark:
 *
 *     :LBL :ACN * :BOF * data * :EOF * :BOF * data * :EOV * :EOR * *
 *
 * The labels are short and partly binary. None has a block count, but a trailer gives the size of
 * the block before it. */
#include "base/text.h"
#include "host/xerox.h"

enum { WORD = 4, LONGEST_LABEL = 1024, USUAL_KEY = 3, UNKNOWN_SIZE = 0xFFFF };

/* The codes of a :BOF label's parameters. */
enum { PARAMETER_NAME = 1, PARAMETER_ORGANISATION = 9 };

static const struct label_field volume_fields[] = {{"serial", 5, 8}, {0}};
static const struct label_field account_fields[] = {{"owner", 5, 12}, {0}};
static const struct label_field name_fields[] = {{"name", 1, 31}, {0}};

static bool is(const struct tape *tape, const struct block *block, const char *id)
{
    for (size_t i = 0; i < WORD; i++) {
        if (tape->ebcdic->plain[bytes_at(block->data, i)] != (uint8_t)id[i])
            return false;
    }
    return block->kind == BLOCK_DATA && block->data.size <= LONGEST_LABEL;
}

static bool at(struct tape *tape, const char *id)
{
    return is(tape, tape_peek(tape), id);
}

bool xerox_has_labels(const struct tape *tape)
{
    const struct sample *start = &tape->reel.start;
    if (sample_count(start) == 0 || tape->reel.image.container->framing != FRAMING_TAPE)
        return false;
    struct block first = sample_block(start, 0);
    return is(tape, &first, ":LBL") && first.data.size < LABEL_SIZE;
}

bool xerox_opened_file(const struct tape *tape)
{
    return tape->state[XEROX_LONGEST_KEY] > 0 && tape_file(tape)->labelled;
}

static struct label take_label(struct tape *tape, struct buffer *list,
                               const struct label_field *fields)
{
    struct label label;
    label_decode(&label, tape_peek(tape), tape->ebcdic);
    label.fields = fields;
    label.place.block = 0;
    map_keep_label(list, &label);
    tape_skip(tape);
    return label;
}

static void open_volume(struct tape *tape)
{
    struct map_volume *volume = tape_volume(tape);
    volume->labelled = at(tape, ":LBL");
    if (volume->labelled) {
        struct label label = take_label(tape, &volume->labels, volume_fields);
        label_text(&label, "serial", volume->serial, sizeof volume->serial);
    }
    if (at(tape, ":ACN")) {
        struct label label = take_label(tape, &volume->labels, account_fields);
        label_text(&label, "owner", volume->owner, sizeof volume->owner);
    }
    tape->may_end = true;
    tape_check_serial(tape);
}

/* Each parameter opens with a word: its code, whether it is the last, and the words that it uses
 * and that it has. */
static struct bytes find_parameter(struct bytes label, uint8_t code)
{
    for (struct bytes rest = bytes_from(label, WORD); rest.size >= WORD;) {
        size_t size = (size_t)bytes_at(rest, 3) * WORD;
        if (bytes_at(rest, 0) == code)
            return bytes_slice(rest, WORD, size);
        rest = bytes_from(rest, bytes_at(rest, 1) ? rest.size : WORD + size);
    }
    return bytes_of("");
}

/* The name in the :BOF label that is next. A byte gives its length. */
static void peek_name(struct tape *tape, char *out, size_t size)
{
    struct bytes counted = find_parameter(tape_peek(tape)->data, PARAMETER_NAME);
    struct block text = {.data = bytes_slice(counted, 1, bytes_at(counted, 0))};
    struct label label;
    label_decode(&label, &text, tape->ebcdic);
    label.fields = name_fields;
    label_text(&label, "name", out, size);
}

/* The organisation's second and third bytes are the longest key and the number of the volume. */
static void read_header(struct tape *tape)
{
    struct map_file *file = tape_file(tape);
    const struct block *block = tape_peek(tape);
    struct bytes organisation = find_parameter(block->data, PARAMETER_ORGANISATION);
    unsigned part = bytes_at(organisation, 2);
    tape->state[XEROX_LONGEST_KEY] =
        bytes_at(organisation, 1) ? bytes_at(organisation, 1) : USUAL_KEY;
    tape->state[XEROX_LAST_SIZE] = 0;
    file->labelled = true;
    peek_name(tape, file->name, sizeof file->name);
    if (part > block->place.volume)
        note_error(
            tape->findings, "volume-sequence", block->place,
            "Expected volume %u of the set, but the label of '%s' says volume %u. Give every "
            "volume of the set, in order.",
            block->place.volume, file->name, part);
    take_label(tape, &file->labels, NULL);
    if (tape_peek(tape)->kind == BLOCK_MARK)
        tape_skip(tape);
    tape->in_file = true;
}

static void note_cut(struct tape *tape, const char *expected)
{
    if (!tape->cut)
        note_error(
            tape->findings, "truncated", tape_peek(tape)->place,
            "Expected %s, but the image ends. What came before is kept; the rest is missing. "
            "Copy the image again, or read the tape again.",
            expected);
    tape->cut = true;
}

static bool open_file(struct tape *tape)
{
    while (tape_seek(tape) && at(tape, ":EOR")) {
        take_label(tape, &tape_volume(tape)->labels, NULL);
        tape_end_here(tape);
    }
    if (tape_seek(tape) && tape_begin_file(tape)) {
        tape->in_file = true;
        if (at(tape, ":BOF"))
            read_header(tape);
        else if (!tape->past_end)
            note_warning(tape->findings, "label-missing", tape_peek(tape)->place,
                         "Expected a :BOF label and found data. It is read as file %u, without "
                         "labels.",
                         tape_file(tape)->number);
        return true;
    }
    if (tape->may_end && !tape->cut && !tape->unread && tape->mounted)
        note_warning(tape->findings, "tape-end", tape_peek(tape)->place,
                     "Expected an :EOR label, but the image ends. The files read are whole, but "
                     "more may have followed them.");
    return false;
}

/* After :EOV. True if the file goes on, with the tape at its next data. */
static bool change_volume(struct tape *tape, struct place place)
{
    char name[sizeof tape_file(tape)->name] = "";
    tape_skip_marks(tape);
    if (at(tape, ":EOR"))
        take_label(tape, &tape_volume(tape)->labels, NULL);
    tape_end_here(tape);
    if (!tape_mount(tape)) {
        note_error(tape->findings, "volume-missing", place,
                   "The set ends with an :EOV label, so '%s' continues on a volume that was not "
                   "given. What is here is kept. Give every volume of the set, in order.",
                   tape_file(tape)->name);
        tape->over = true;
        return false;
    }
    if (xerox_has_labels(tape)) {
        tape_keep_host(tape);
        open_volume(tape);
        tape_skip_marks(tape);
    } else {
        tape->unread = true;
    }
    if (at(tape, ":BOF"))
        peek_name(tape, name, sizeof name);
    if (!at(tape, ":BOF") || strcmp(name, tape_file(tape)->name) != 0) {
        note_error(tape->findings, "volume-sequence", tape_peek(tape)->place,
                   "Expected the rest of '%s', but this volume starts with something else. Give "
                   "every volume of the set, in order.",
                   tape_file(tape)->name);
        return false;
    }
    tape->may_end = false;
    if (tape_begin_section(tape))
        read_header(tape);
    return tape->in_file;
}

static void verify_last_size(struct tape *tape, const struct block *trailer)
{
    unsigned stated = bytes_be16(trailer->data, WORD + 2);
    unsigned read = (unsigned)tape->state[XEROX_LAST_SIZE];
    if (stated != read && stated != 0 && stated != UNKNOWN_SIZE && read != 0)
        note_warning(tape->findings, "label-differs", trailer->place,
                     "The trailer of '%s' says that its last block has %u bytes, but the last one "
                     "read has %u. A block may be missing; check its last page.",
                     tape_file(tape)->name, stated, read);
}

/* At the end of a file's data on this volume. True if the file goes on. */
static bool close_section(struct tape *tape)
{
    tape->in_file = false;
    tape->may_end = true;
    tape_skip(tape);
    bool continues = at(tape, ":EOV");
    if (continues || at(tape, ":EOF")) {
        verify_last_size(tape, tape_peek(tape));
        struct label trailer = take_label(tape, &tape_file(tape)->labels, NULL);
        return continues && change_volume(tape, trailer.place);
    }
    if (tape_peek(tape)->kind == BLOCK_END && !tape->past_end)
        note_cut(tape, "more data or an :EOF label");
    else if (tape_file(tape)->labelled)
        note_error(tape->findings, "label-missing", tape_peek(tape)->place,
                   "Expected an :EOF label after file '%s', but there is none. The file may be "
                   "incomplete; check its last page.",
                   tape_file(tape)->name);
    return false;
}

static bool read_block(struct tape *tape, struct block *block)
{
    while (tape->in_file && tape_peek(tape)->kind != BLOCK_DATA)
        tape->in_file = close_section(tape);
    if (tape->in_file) {
        tape_take(tape, block);
        tape->state[XEROX_LAST_SIZE] = block->data.size;
    }
    return tape->in_file;
}

const struct label_scheme labels_xerox = {open_volume, open_file, read_block};
