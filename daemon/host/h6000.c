/* Honeywell 600/6000 (GCOS) tapes in standard system format: chapter 10 of the Xerox manual. */
#include "host/h6000.h"

#include "base/text.h"

/* Offsets within a label. Its last word lies beyond the columns that a field can name. */
enum { COUNT_WORD = 6, ZEROS_FROM = 25, ZEROS_TO = 60, LAST_WORD = 78 };

enum { BLANK = 020, LONGEST_PROBED = 320 * H6000_WORD + 4, ASCII_LINE = 7, BCD_LINE = 3 };

static const struct label_field header_fields[] = {
    {"installation", 13, 18}, {"serial", 19, 24},    {"set", 25, 30},  {"section", 31, 36},
    {"created", 37, 42},      {"retention", 43, 48}, {"name", 49, 60}, {0},
};

static const struct label_field partial_fields[] = {
    {"installation", 13, 18},
    {"serial", 19, 24},
    {0},
};

static const struct label_field trailer_fields[] = {{"block_count", 7, 12}, {0}};

/* The digits and letters of the last word, which is how a serial or PRVERR is written. */
static void read_last_word(const struct honeywell_label *label, char out[H6000_WORD + 1])
{
    static const char graphics[] =
        "0123456789       ABCDEFGHI       JKLMNOPQR        STUVWXYZ      ";
    size_t used = 0;
    for (size_t i = LAST_WORD; i < size_min(label->size, LAST_WORD + H6000_WORD); i++) {
        if (graphics[label->characters[i]] != ' ')
            out[used++] = graphics[label->characters[i]];
    }
    out[used] = '\0';
}

/* A label that is zeros after its serial marks the end of what has been written. */
static void read_header(struct honeywell_label *label)
{
    struct bytes zeros = {label->characters + ZEROS_FROM, ZEROS_TO - ZEROS_FROM};
    char last[H6000_WORD + 1];
    read_last_word(label, last);
    label->kind = bytes_all(zeros, 0) ? HONEYWELL_END_OF_TAPE : HONEYWELL_HEADER;
    label->label.fields = bytes_all(zeros, 0) ? partial_fields : header_fields;
    label->reel = label_number(&label->label, "section");
    label->disowns_serial = strcmp(last, "PRVERR") == 0;
    text_copy(label->label.id, sizeof label->label.id, "BTL");
}

/* The count is six BCD digits or a binary word. */
static void read_trailer(struct honeywell_label *label, enum honeywell_kind kind)
{
    struct bytes word = {label->characters + COUNT_WORD, H6000_WORD};
    label->kind = kind;
    label->label.fields = trailer_fields;
    label->counts[0] = label_number(&label->label, "block_count");
    label->counts[1] = bytes_at(word, 0) == BLANK
                           ? -1
                           : (int64_t)h6000_half_word(word, 0) << 18 | h6000_half_word(word, 3);
    label->count_limit = 1000000;
    read_last_word(label, label->next_serial);
    if (bytes_all(bytes_of(label->next_serial), '0'))
        label->next_serial[0] = '\0';
    text_copy(label->label.id, sizeof label->label.id,
              kind == HONEYWELL_END_OF_FILE ? "EOF" : "EOR");
}

static void read_label(struct honeywell_label *label)
{
    if (honeywell_starts(label, "GE  600 BTL "))
        read_header(label);
    else if (honeywell_starts(label, " EOF  "))
        read_trailer(label, HONEYWELL_END_OF_FILE);
    else if (honeywell_starts(label, " EOR  "))
        read_trailer(label, HONEYWELL_END_OF_REEL);
}

static const struct honeywell_dialect dialect = {.read = read_label};

/* The media of the first data block, if that is in standard system format; else 0. */
static uint32_t first_media(const struct tape *tape, enum packing packing, bool labelled)
{
    const struct sample *start = &tape->reel.start;
    size_t labels = labelled;
    for (size_t i = 0; i < sample_count(start); i++) {
        struct block block = sample_block(start, i);
        uint8_t characters[LONGEST_PROBED];
        size_t size = unpack_count(packing, block.data.size);
        uint32_t media = 0;
        if (block.kind != BLOCK_DATA || labels-- > 0)
            continue;
        if (size > sizeof characters)
            return 0;
        unpack_into(packing, block.data, characters);
        struct bytes words = {characters, size};
        return h6000_half_word(words, 0) == 1 && h6000_is_block(words, &media) ? media : 0;
    }
    return 0;
}

/* True if the volume has labels. In any case the reading's packing becomes the likelier one. */
static bool find_labels(const struct tape *tape, struct honeywell_reading *reading)
{
    struct honeywell_label label;
    for (enum packing packing = PACKING_FRAMES; packing <= PACKING_T4X3; packing++) {
        reading->packing = packing;
        enum honeywell_kind kind = honeywell_first_label(tape, reading, &label);
        if (kind == HONEYWELL_HEADER || kind == HONEYWELL_END_OF_TAPE)
            return true;
    }
    reading->packing = first_media(tape, PACKING_FRAMES, false) ? PACKING_FRAMES : PACKING_T4X3;
    return false;
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct charset code;
    struct error error;
    struct honeywell_reading reading = {&dialect, .code = &code};
    if (!charset_load(&code, "H6BCD", &error))
        return;
    bool labelled = find_labels(tape, &reading);
    uint32_t media = first_media(tape, reading.packing, labelled);
    bool ascii = media >> ASCII_LINE & 1;
    if (!labelled && !ascii && !(media >> BCD_LINE & 1))
        return;
    recognition->fit = labelled ? FIT_CERTAIN : FIT_POSSIBLE;
    recognition->job = !labelled ? "NOLAB" : ascii ? "ASCII" : "DFLT";
    text_copy(recognition->why, sizeof recognition->why,
              labelled ? "it starts with a 'GE  600 BTL' label"
                       : "its first block has GCOS control words");
}

static const struct label_scheme *prepare(struct tape *tape)
{
    const struct charset *said = tape->job->volume.lcode;
    struct place place = {.volume = tape_peek(tape)->place.volume};
    struct honeywell_reading reading = {
        &dialect, .code = said && honeywell_is_six_bit(said) ? said : &tape->own_code};
    if (!honeywell_load_code(tape, "H6BCD"))
        return NULL;
    if (tape->reel.image.container->framing >= FRAMING_RECORDS) {
        note_error(tape->findings, "undecided", place,
                   "Expected the image of a Honeywell 6000 tape and found a plain file, which has "
                   "no blocks. Give the tape's image, or leave out the job.");
        return NULL;
    }
    bool labelled = find_labels(tape, &reading);
    if (labelled == (tape->job->volume.label == LABEL_NONE))
        note_warning(tape->findings, "option-contradicted", place,
                     "The volume starts with %s 'GE  600 BTL' label, against the job's LABEL. It "
                     "is read as it is; check that this is the right job.",
                     labelled ? "a" : "no");
    honeywell_set_packing(tape, reading.packing);
    return labelled ? honeywell_prepare(tape, &reading) : &labels_none;
}

const struct host host_h6000 = {
    .name = "h6000",
    .title = "Honeywell 600/6000",
    .keywords = "H6000",
    .library = "H6000",
    .probe = probe,
    .prepare = prepare,
    .survey = h6000_survey,
};
