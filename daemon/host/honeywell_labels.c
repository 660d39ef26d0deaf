/* The structure of a Honeywell tape, where * is a tape mark that a 200 may leave out:
 *
 *     header * data * end-of-file * header * data * end-of-reel * end-of-tape * *
 *
 * There is no volume label: every header carries its reel's serial. */
#include "host/honeywell.h"
#include "tape/verify.h"

/* How far into a volume its first label may be, behind tape marks and damage. */
enum { PROBE_DEPTH = 4, SHORTEST_LABEL = 60 };

/* In `tape->state`. */
enum { PACKING, REEL, MARKED };

static const struct honeywell_dialect *dialect_of(const struct tape *tape)
{
    return (const struct honeywell_dialect *)tape->dialect;
}

static struct honeywell_reading reading_of(const struct tape *tape)
{
    return (struct honeywell_reading){dialect_of(tape), (enum packing)tape->state[PACKING],
                                      tape->label_code};
}

bool honeywell_starts(const struct honeywell_label *label, const char *text)
{
    for (size_t i = 0; text[i]; i++) {
        if (label->label.columns[i] != (uint8_t)text[i])
            return false;
    }
    return true;
}

static enum honeywell_kind decode(const struct honeywell_reading *reading, struct block block,
                                  struct honeywell_label *label)
{
    size_t size = unpack_count(reading->packing, block.data.size);
    if (block.kind != BLOCK_DATA || block.cut || size < SHORTEST_LABEL ||
        size > HONEYWELL_LABEL_MAX)
        return label->kind = HONEYWELL_DATA;
    *label =
        (struct honeywell_label){.size = size, .reel = -1, .first_reel = -1, .counts = {-1, -1}};
    unpack_into(reading->packing, block.data, label->characters);
    block.data = (struct bytes){label->characters, size};
    block.place.block = 0;
    label_decode(&label->label, &block, reading->code);
    reading->dialect->read(label);
    return label->kind;
}

enum honeywell_kind honeywell_first_label(const struct tape *tape,
                                          const struct honeywell_reading *reading,
                                          struct honeywell_label *label)
{
    const struct sample *start = &tape->reel.start;
    bool image = tape->reel.image.container->framing == FRAMING_TAPE;
    for (size_t i = 0; image && i < size_min(sample_count(start), PROBE_DEPTH); i++) {
        if (sample_block(start, i).kind == BLOCK_DATA)
            return decode(reading, sample_block(start, i), label);
    }
    return HONEYWELL_DATA;
}

static enum honeywell_kind peek_label(struct tape *tape, struct honeywell_label *label)
{
    struct honeywell_reading reading = reading_of(tape);
    return decode(&reading, *tape_peek(tape), label);
}

static void take_label(struct tape *tape, struct buffer *list, const struct honeywell_label *label)
{
    map_keep_label(list, &label->label);
    tape_skip(tape);
}

static void note_unmarked(struct tape *tape, const char *where)
{
    if (!dialect_of(tape)->marks_optional)
        note_warning(tape->findings, "label-order", tape_peek(tape)->place,
                     "Expected a tape mark %s label; there is none. The file is read all the same.",
                     where);
}

static void open_volume(struct tape *tape)
{
    struct map_volume *volume = tape_volume(tape);
    struct honeywell_label first;
    tape_skip_marks(tape);
    volume->labelled = peek_label(tape, &first) != HONEYWELL_DATA;
    if (volume->labelled)
        label_text(&first.label, "serial", volume->serial, sizeof volume->serial);
    if (first.kind == HONEYWELL_END_OF_TAPE)
        note_info(tape->findings, "scratch-volume", first.label.place,
                  "The volume's first label says that no file follows.");
    tape_check_serial(tape);
}

static void start_data(struct tape *tape, const struct honeywell_label *header)
{
    tape->header = header->label;
    tape->state[REEL] = (uint64_t)header->reel;
    take_label(tape, &tape_file(tape)->labels, header);
    tape->state[MARKED] = tape_peek(tape)->kind == BLOCK_MARK;
    if (tape_peek(tape)->kind == BLOCK_DATA)
        note_unmarked(tape, "after the header");
    tape->in_file = true;
}

static bool open_labelled_file(struct tape *tape)
{
    struct honeywell_label header;
    if (!tape_begin_file(tape) || peek_label(tape, &header) != HONEYWELL_HEADER)
        return false;
    honeywell_describe_file(tape, &header);
    if (tape->header.place.volume != header.label.place.volume)
        honeywell_verify_first(tape, &header);
    start_data(tape, &header);
    return true;
}

static bool open_unlabelled_file(struct tape *tape)
{
    tape->in_file = tape_begin_file(tape);
    tape->state[MARKED] = false;
    if (tape->in_file && !tape->past_end)
        note_warning(tape->findings, "label-missing", tape_peek(tape)->place,
                     "Expected a header label and found data, which is read as a file without "
                     "one. Check its first page.");
    return tape->in_file;
}

static void end_tape(struct tape *tape)
{
    struct honeywell_label label;
    for (tape_skip_marks(tape); peek_label(tape, &label) == HONEYWELL_END_OF_TAPE;
         tape_skip_marks(tape))
        take_label(tape, &tape_volume(tape)->labels, &label);
    tape_end_here(tape);
}

static bool open_file(struct tape *tape)
{
    for (struct honeywell_label label; tape_seek(tape);) {
        enum honeywell_kind kind = peek_label(tape, &label);
        if (kind == HONEYWELL_HEADER)
            return open_labelled_file(tape);
        if (kind == HONEYWELL_DATA)
            return open_unlabelled_file(tape);
        if (kind == HONEYWELL_END_OF_TAPE) {
            end_tape(tape);
            continue;
        }
        note_warning(tape->findings, "label-order", label.label.place,
                     "Expected a header label and found %s, which ends no file and is ignored. "
                     "Check that none is missing.",
                     label.label.id);
        take_label(tape, &tape_volume(tape)->labels, &label);
    }
    if (tape->may_end && !tape->cut && !tape->unread)
        note_warning(tape->findings, "tape-end", tape_peek(tape)->place,
                     "Expected two tape marks or a closing label, but the image ends. Its files "
                     "are whole; check that there were no more.");
    return false;
}

static bool continues_file(struct tape *tape, struct honeywell_label *header)
{
    tape_skip_marks(tape);
    return peek_label(tape, header) == HONEYWELL_HEADER &&
           verify_same(&tape->header, &header->label, "name");
}

/* True if the file goes on, with the tape at its next data. */
static bool change_reel(struct tape *tape, const struct honeywell_label *trailer)
{
    struct honeywell_label header;
    end_tape(tape);
    if (!tape_mount(tape)) {
        note_error(tape->findings, "volume-missing", trailer->label.place,
                   "The reel ends with %s, so '%s' goes on, on a volume that was not given. What "
                   "is here is kept. Give every volume of the set, in order.",
                   trailer->label.id, tape_file(tape)->name);
        tape->over |= !tape->past_end;
        return false;
    }
    if (!continues_file(tape, &header)) {
        note_error(tape->findings, "volume-sequence", tape_peek(tape)->place,
                   "Expected this volume to start with the next reel of '%s', and it does not. "
                   "Give every volume of the set, in order.",
                   tape_file(tape)->name);
        tape->unread = true;
        return false;
    }
    tape_keep_host(tape);
    open_volume(tape);
    if (!tape_begin_section(tape))
        return false;
    tape->gap = !honeywell_verify_next(tape, (int64_t)tape->state[REEL], trailer, &header);
    start_data(tape, &header);
    return true;
}

/* Without a tape mark before it, "1EOF " may as well be a line of a report. A label has its number,
 * though, or else stands in a file that is written without marks. */
static bool is_label(const struct tape *tape, const struct honeywell_label *label)
{
    if (label->kind == HONEYWELL_DATA || tape->marks > 0)
        return label->kind != HONEYWELL_DATA;
    if (label->kind == HONEYWELL_HEADER)
        return label->reel >= 0;
    return label->counts[0] >= 0 || !tape->state[MARKED];
}

/* True if the file goes on, on the next reel. */
static bool close_section(struct tape *tape, const struct honeywell_label *label)
{
    struct map_file *file = tape_file(tape);
    if (label->kind == HONEYWELL_END_OF_FILE || label->kind == HONEYWELL_END_OF_REEL) {
        if (tape->marks == 0)
            note_unmarked(tape, "before the trailer");
        take_label(tape, &file->labels, label);
        honeywell_verify_trailer(tape, label);
        tape->may_end = true;
        return label->kind == HONEYWELL_END_OF_REEL && change_reel(tape, label);
    }
    if (label->kind != HONEYWELL_DATA && file->labelled) {
        note_error(tape->findings, "label-missing", label->label.place,
                   "Expected the trailer of '%s' and found %s. The file cannot be audited, and may "
                   "be incomplete; check its last page.",
                   file->name, label->label.id);
    } else if (file->labelled && !tape->cut) {
        tape->cut = true;
        note_error(tape->findings, "truncated", tape_peek(tape)->place,
                   "The image ends after block %lld of '%s', before its trailer. What came before "
                   "is kept. Copy the image again, or read the tape again.",
                   (long long)file->blocks, file->name);
    }
    return false;
}

/* True if more of the file's data follows the tape marks. */
static bool pass_marks(struct tape *tape, struct honeywell_label *label)
{
    tape->in_file = false;
    tape_skip_marks(tape);
    if (peek_label(tape, label) != HONEYWELL_DATA || tape_peek(tape)->kind != BLOCK_DATA ||
        !tape_file(tape)->labelled)
        return false;
    if (tape_section(tape)->blocks > 0)
        note_warning(tape->findings, "label-order", tape_peek(tape)->place,
                     "Expected a trailer label after the tape mark and found data, which is read "
                     "as more of the same file.");
    return true;
}

static bool read_block(struct tape *tape, struct block *block)
{
    while (tape->in_file) {
        struct honeywell_label label = {0};
        bool data = tape_peek_data(tape)->kind == BLOCK_DATA;
        if (data && (peek_label(tape, &label) == HONEYWELL_DATA || !is_label(tape, &label))) {
            tape_take(tape, block);
            return true;
        }
        tape->in_file = pass_marks(tape, &label) || close_section(tape, &label);
    }
    return false;
}

static void unpack(const struct tape *tape, struct bytes packed, struct buffer *out)
{
    enum packing packing = (enum packing)tape->state[PACKING];
    size_t count = unpack_count(packing, packed.size);
    uint8_t *characters = buffer_reserve(out, count);
    if (!characters)
        return;
    unpack_into(packing, packed, characters);
    out->size += count;
}

void honeywell_set_packing(struct tape *tape, enum packing packing)
{
    tape->state[PACKING] = packing;
    if (packing != PACKING_NONE)
        tape->unpack = unpack;
}

bool honeywell_load_code(struct tape *tape, const char *name)
{
    if (!charset_load(&tape->own_code, name, &tape->error))
        tape_fail(tape);
    return !tape->failed;
}

const struct label_scheme *honeywell_prepare(struct tape *tape,
                                             const struct honeywell_reading *reading)
{
    static const struct label_scheme scheme = {open_volume, open_file, read_block};
    tape->dialect = &reading->dialect->standard;
    tape->label_code = reading->code;
    honeywell_set_packing(tape, reading->packing);
    return &scheme;
}
