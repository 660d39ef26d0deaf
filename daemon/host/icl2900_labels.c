/* ANSI labels behind ICL's block preamble, and the audit of the sequence numbers in it. */
#include <inttypes.h>

#include "base/text.h"
#include "host/ansi.h"
#include "host/icl2900.h"
#include "host/label_groups.h"
#include "tape/verify.h"

/* The slots of `tape->state`: the last block's number, its volume, and the tape marks before it. */
enum { LAST_NUMBER, LAST_VOLUME, LAST_MARKS };

static enum label_role decode_in(const struct block *block, const struct charset *code,
                                 struct label *label)
{
    static const struct {
        char start[4];
        enum label_role role;
    } kinds[] = {
        {"HDR", ROLE_HEADER}, {"EOF", ROLE_TRAILER}, {"EOV", ROLE_TRAILER}, {"VOL", ROLE_VOLUME},
        {"UHL", ROLE_HEADER}, {"UTL", ROLE_TRAILER}, {"UVL", ROLE_VOLUME},
    };
    struct block inner = *block;
    inner.data = bytes_from(block->data, ICL_PREAMBLE);
    for (size_t i = 0; i < COUNT_OF(kinds) && inner.data.size >= LABEL_SIZE; i++) {
        if (code->plain[inner.data.data[0]] != (uint8_t)kinds[i].start[0])
            continue;
        label_decode(label, &inner, code);
        if (strncmp(label->id, kinds[i].start, 3) != 0)
            continue;
        bool volume = kinds[i].role == ROLE_VOLUME;
        if (label->id[0] != 'U' && label->id[3] == '1')
            label->fields = volume ? ansi_dialect->volume : ansi_dialect->first;
        else if (label->id[0] != 'U' && label->id[3] == '2' && !volume)
            label->fields = ansi_dialect->second;
        return kinds[i].role;
    }
    return ROLE_NONE;
}

static enum label_role decode(const struct tape *tape, const struct block *block,
                              enum label_role due, struct label *label)
{
    (void)due;
    return decode_in(block, tape->label_code, label);
}

static void note_sequence(struct tape *tape, const struct block *block, uint32_t expected,
                          uint64_t marks)
{
    uint32_t number = bytes_be32(block->data, 0);
    bool counts_marks = number - expected == marks;
    findings_add(tape->findings, counts_marks ? SEVERITY_WARNING : SEVERITY_ERROR, "block-sequence",
                 block->place,
                 "Expected block number %" PRIu32 " and found %" PRIu32 ": %s. Check the pages "
                 "here, or read the tape again.",
                 expected, number,
                 counts_marks ? "unless the writer numbered its tape marks, a block is missing"
                 : number > expected ? "blocks are missing or out of order"
                                     : "a block is repeated or out of order");
}

/* The numbers run through a volume's labels and data, but may start again after a tape mark. */
static void audit_sequence(struct tape *tape, const struct block *block)
{
    if (block->data.size < ICL_PREAMBLE)
        return;
    uint32_t number = bytes_be32(block->data, 0);
    uint32_t expected = (uint32_t)tape->state[LAST_NUMBER] + 1;
    uint64_t marks = tape_volume(tape)->marks - tape->state[LAST_MARKS];
    bool starts = block->place.volume != tape->state[LAST_VOLUME] || (marks > 0 && number <= 1);
    if (number != expected && !starts && !(tape->past_end && marks > 0))
        note_sequence(tape, block, expected, marks);
    else if (number > 1 && block->place.volume == 1 && !tape->state[LAST_VOLUME])
        note_warning(tape->findings, "block-sequence", block->place,
                     "The first block has the number %" PRIu32 ", not 1. The start of the tape may "
                     "be lost, or on a volume that was not given.",
                     number);
    tape->state[LAST_NUMBER] = number;
    tape->state[LAST_VOLUME] = block->place.volume;
    tape->state[LAST_MARKS] = tape_volume(tape)->marks;
}

static void open_labels(struct tape *tape, const struct label *header)
{
    if (!tape->past_end)
        verify_new_file(tape, &tape->header, header);
}

static bool close_labels(struct tape *tape, const struct label *trailer)
{
    bool has_header = tape_file(tape)->labelled && tape->header.id[0];
    if (has_header)
        verify_trailer(tape, &tape->header, trailer);
    verify_block_count(tape, trailer);
    return has_header && label_is(trailer, "EOV1");
}

static const struct label_style style = {
    .decode = decode,
    .inspect = audit_sequence,
    .open = open_labels,
    .close = close_labels,
};

static void open_volume(struct tape *tape)
{
    label_groups_open_volume(tape, &style);
}

static bool open_file(struct tape *tape)
{
    return label_groups_open_file(tape, &style);
}

static bool read_block(struct tape *tape, struct block *block)
{
    if (!label_groups_read_block(tape, &style, block))
        return false;
    audit_sequence(tape, block);
    return true;
}

static const struct label_scheme labels_icl = {open_volume, open_file, read_block};

static const struct charset *find_label_code(const struct tape *tape, const struct charset *named)
{
    const struct charset *codes[] = {named, tape->ebcdic, tape->ascii};
    struct block first = tape_first_block(tape);
    struct label label;
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        if (codes[i] && decode_in(&first, codes[i], &label) != ROLE_NONE && label.id[3] == '1')
            return codes[i];
    }
    return NULL;
}

struct preambles {
    size_t blocks;
    size_t sized;    /* those that give their own length */
    size_t numbered; /* and of those, the ones that have the number that is due */
};

static struct preambles count_preambles(const struct sample *start)
{
    struct preambles count = {0};
    uint32_t last = 0;
    for (size_t i = 0; i < sample_count(start); i++) {
        struct block block = sample_block(start, i);
        if (block.kind != BLOCK_DATA)
            continue;
        bool sized = block.data.size > ICL_PREAMBLE &&
                     (bytes_be16(block.data, ICL_LENGTH_AT) == block.data.size || block.cut);
        count.blocks++;
        count.sized += sized;
        count.numbered += sized && bytes_be32(block.data, 0) == last + 1;
        last = bytes_be32(block.data, 0);
    }
    return count;
}

void icl2900_probe(const struct tape *tape, struct recognition *recognition)
{
    struct preambles count = count_preambles(&tape->reel.start);
    if (count.sized > 0 && find_label_code(tape, NULL))
        *recognition = (struct recognition){
            FIT_CERTAIN, "DFLT", "its first label stands behind a block number and a length"};
    else if (count.numbered > 0 && count.numbered * 2 >= count.blocks)
        *recognition = (struct recognition){FIT_LIKELY, "DFLT",
                                            "its blocks start with their number and their length"};
}

const struct label_scheme *icl2900_prepare(struct tape *tape)
{
    struct preambles count = count_preambles(&tape->reel.start);
    /* A block may be padded beyond its length, but no tape starts with a large number. */
    bool numbered = bytes_be32(tape_first_block(tape).data, 0) <= 1;
    tape->dialect = ansi_dialect;
    tape->label_code = find_label_code(tape, tape->job->volume.lcode);
    if (tape->reel.image.container->framing > FRAMING_BLOCKS ||
        (!tape->label_code && !count.sized && !numbered)) {
        note_error(tape->findings, "undecided",
                   (struct place){.volume = tape_peek(tape)->place.volume},
                   "The job is for an ICL 2900 tape, whose blocks start with their number and "
                   "their length, but this input has no such blocks. Give another job, or none.");
        return NULL;
    }
    label_groups_check_job(tape);
    return &labels_icl;
}
