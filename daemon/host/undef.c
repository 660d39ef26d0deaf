/* Undefined labels: chapter 14 of the Xerox manual. Any block of MINLAB to MAXLAB bytes is a label,
 * of which nothing is checked. A file is the data up to a tape mark or a label, and the labels
 * before it are its own, even those that were written as another's trailer. */
#include "base/text.h"
#include "host/host.h"
#include "host/reels.h"
#include "tape/standard.h"

/* The sizes that the library's job SHORT takes for labels: less than any usual print record. */
enum { SHORTEST_GUESS = 12, LONGEST_GUESS = 120 };

static bool has_packed_labels(const struct tape *tape)
{
    return tape->job->volume.lpack && tape->unpack;
}

static bool is_data(const struct tape *tape, const struct block *block)
{
    const struct description *job = tape->job;
    size_t size = has_packed_labels(tape) ? block->data.size * 8 / 6 : block->data.size;
    return job->volume.label == LABEL_NONE || block->cut || size < (size_t)job->volume.minlab ||
           size > (size_t)job->volume.maxlab;
}

/* Labels that are not packed cannot be in the six-bit code of data that is. */
static const struct charset *label_code(const struct tape *tape, struct bytes data)
{
    const struct description *job = tape->job;
    if (job->volume.lcode)
        return job->volume.lcode;
    if (job->volume.code && (!tape->unpack || job->volume.lpack))
        return job->volume.code;
    return code_examine(data).code >= CODE_ASCII ? tape->ascii : tape->ebcdic;
}

static struct label take_label(struct tape *tape)
{
    struct block block = *tape_peek(tape);
    struct buffer unpacked = {0};
    if (has_packed_labels(tape)) {
        tape->unpack(tape, block.data, &unpacked);
        block.data = buffer_bytes(&unpacked);
    }
    const struct charset *code = label_code(tape, block.data);
    struct label label;
    label_decode(&label, &block, code);
    /* In a six-bit code the zero that is read past a block's end is a character. */
    for (size_t i = block.data.size; i < LABEL_SIZE; i++)
        label.columns[i] = ' ';
    buffer_free(&unpacked);
    tape_skip(tape);
    return label;
}

static void note_doubtful(struct tape *tape, const struct label *label, const char *where)
{
    char text[LABEL_TEXT_SIZE];
    note_warning(tape->findings, "label-order", label->place,
                 "A block is taken for a label because it has %d to %d bytes, but %s: '%s'. It is "
                 "not printed. If it is data, change MINLAB and MAXLAB.",
                 tape->job->volume.minlab, tape->job->volume.maxlab, where,
                 label_line(label, text));
}

static bool open_file(struct tape *tape)
{
    struct buffer labels = {0};
    uint64_t marks = tape_volume(tape)->marks;
    bool follows_data = tape->may_end && tape->marks == 0;
    struct label label = {0};
    for (const struct block *next; (next = tape_seek(tape)) && !is_data(tape, next);) {
        label = take_label(tape);
        map_keep_label(&labels, &label);
    }
    bool opened = labels_none.open_file(tape);
    if (opened && follows_data && tape_volume(tape)->marks == marks)
        note_doubtful(tape, &label, "no tape mark parts it from the data on either side");
    else if (!tape_file(tape) && labels.size > 0)
        note_doubtful(tape, &label, "so is every block of the volume");

    /* The last labels of a volume head no file. */
    struct buffer *kept = opened ? &tape_file(tape)->labels : &tape_volume(tape)->labels;
    for (size_t i = 0; i < BUFFER_COUNT(&labels, struct label); i++)
        map_keep_label(kept, BUFFER_ITEMS(&labels, struct label) + i);
    if (opened)
        tape_file(tape)->labelled = labels.size > 0;
    buffer_free(&labels);
    return opened;
}

static bool read_block(struct tape *tape, struct block *block)
{
    return reels_read_block(tape, block, is_data);
}

static const struct label_scheme *prepare(struct tape *tape)
{
    static const struct label_scheme scheme = {tape_check_serial, open_file, read_block};
    const struct description *job = tape->job;
    struct place place = {.volume = tape_peek(tape)->place.volume};
    if (job->volume.lpack && !job->volume.unpack)
        note_once(tape->findings, "not-honoured", place,
                  "LPACK=YES is not honoured, since the job has no UNPACK to say how.");
    if (job->volume.minlab > job->volume.maxlab)
        note_once(tape->findings, "option-contradicted", place,
                  "MINLAB=%d is more than MAXLAB=%d, so no block is a label. Give both.",
                  job->volume.minlab, job->volume.maxlab);
    return tape->reel.image.container->framing == FRAMING_TAPE ? &scheme : &labels_none;
}

/* There is no signature, only a shape: short blocks of one size before and after long ones. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct block first = tape_first_block(tape);
    size_t size = first.data.size;
    struct label label;
    if (size < SHORTEST_GUESS || size > LONGEST_GUESS || bytes_at(first.data, 0) == 0 ||
        standard_probe(tape, tape->ebcdic, &label) || standard_probe(tape, tape->ascii, &label))
        return;
    bool after_data = false;
    for (size_t i = 0; i < sample_count(&tape->reel.start); i++) {
        size_t other = sample_block(&tape->reel.start, i).data.size;
        after_data |= other > LONGEST_GUESS;
        if (after_data && other == size)
            *recognition =
                (struct recognition){FIT_POSSIBLE, size == 80 || size == 81 ? "DFLT" : "SHORT", ""};
    }
}

const struct host host_undef = {
    .name = "undef",
    .title = "line data with undefined labels",
    .keywords = "UNDEF",
    .library = "UNDEF",
    .probe = probe,
    .prepare = prepare,
    .survey = survey_line_data,
};
