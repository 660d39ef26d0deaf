/* Honeywell 200/2000 tapes, with standard, COBOL or system print (SPR) labels: chapter 10 of the
 * Xerox manual. */
#include "host/h2000.h"

#include "base/text.h"

enum { SHORT_LABEL = 80, COBOL_LABEL = 120 };

/* The manual's "file sequence number" is the same on all the reels of a file, as a set's is. */
static const struct label_field standard_header[] = {
    {"serial", 6, 10},
    {"set", 11, 16},
    {"section", 17, 19},
    {"name", 21, 30},
    {"created", 31, 35},
    {"retention", 37, 39},
    {0},
};

static const struct label_field standard_trailer[] = {
    {"block_count", 6, 10},
    {"record_count", 11, 20},
    {"hash_total", 21, 30},
    {0},
};

static const struct label_field cobol_fields[] = {
    {"retention", 7, 10},     {"created", 11, 15},     {"name", 16, 25},
    {"set", 26, 30},          {"serial", 31, 35},      {"section", 37, 40},
    {"system", 51, 54},       {"format", 55, 55},      {"record_length", 56, 60},
    {"block_length", 61, 65}, {"block_count", 67, 72}, {0},
};

static const struct label_field spr_header[] = {
    {"segment", 21, 28}, {"step", 29, 29}, {"forms", 30, 33}, {"name", 52, 61}, {0},
};

static const struct label_field spr_trailer[] = {
    {"block_count", 11, 15},
    {"punch_block_count", 16, 20},
    {"segment", 21, 28},
    {0},
};

/* The numbers of an SPR header are binary, six bits to a column. In EBCDIC a column holds the
 * graphic of that code, or the code itself. -1 if it is neither. */
static int64_t spr_number(const struct honeywell_label *label, size_t first, size_t last)
{
    int64_t number = 0;
    for (size_t i = first - 1; i < last; i++) {
        uint16_t graphic = label->label.columns[i];
        bool binary = label->characters[i] < 0100 && (graphic == '?' || !label->characters[i]);
        int code = binary ? label->characters[i] : h2000_code(graphic);
        if (code < 0)
            return -1;
        number = number << 6 | code;
    }
    return number;
}

/* Either group of its constant fields will do. */
static bool has_spr_constants(const struct honeywell_label *label)
{
    return (spr_number(label, 41, 42) == H2000_SPR_RECORD && spr_number(label, 45, 45) == 1) ||
           spr_number(label, 77, 80) == 040010001;
}

static void read_fields(struct honeywell_label *label, const struct label_field *header,
                        const struct label_field *trailer)
{
    label->kind = honeywell_starts(label, "1HDR ")   ? HONEYWELL_HEADER
                  : honeywell_starts(label, "1EOF ") ? HONEYWELL_END_OF_FILE
                  : honeywell_starts(label, "1EOR ") ? HONEYWELL_END_OF_REEL
                  : honeywell_starts(label, "1ERI ") ? HONEYWELL_END_OF_TAPE
                                                     : HONEYWELL_DATA;
    if (label->kind == HONEYWELL_DATA || label->kind == HONEYWELL_END_OF_TAPE)
        return;
    label->label.fields = label->kind == HONEYWELL_HEADER ? header : trailer;
    label->reel = label_number(&label->label, "section");
    label->counts[0] = label_number(&label->label, "block_count");
    label->count_limit = trailer == cobol_fields ? 1000000 : 100000;
}

/* COBOL wrote both sizes of label. */
static void read_by_size(struct honeywell_label *label)
{
    if (label->size >= COBOL_LABEL)
        read_fields(label, cobol_fields, cobol_fields);
    else
        read_fields(label, standard_header, standard_trailer);
}

static void read_spr(struct honeywell_label *label)
{
    read_fields(label, spr_header, spr_trailer);
    if (label->kind == HONEYWELL_HEADER) {
        /* A blank is the code for 13, but far more likely a column that was not filled in. */
        label->reel = label->label.columns[50] == ' ' ? -1 : spr_number(label, 51, 51);
        label->first_reel = spr_number(label, 63, 63);
    }
    /* The blocks for the punch are counted apart from those for the printer. */
    int64_t punched = label_number(&label->label, "punch_block_count");
    if (punched > 0)
        label->counts[1] = (label->counts[0] > 0 ? label->counts[0] : 0) + punched;
}

static void describe_cobol(const struct label *header, struct map_file *file)
{
    char format = label_flag(header, "format");
    file->lrecl = label_number(header, "record_length");
    file->blksize = label_number(header, "block_length");
    if (format == 'F' || format == 'V')
        text_format(file->recfm, sizeof file->recfm, "%c", format);
}

static void describe_spr(const struct label *header, struct map_file *file)
{
    (void)header;
    file->lrecl = H2000_SPR_RECORD;
    text_copy(file->recfm, sizeof file->recfm, "F");
}

static const struct honeywell_dialect by_size = {{.describe = describe_cobol}, read_by_size, true};
static const struct honeywell_dialect spr = {{.describe = describe_spr}, read_spr, true};

bool h2000_is_spr(const struct tape *tape)
{
    return tape_file(tape)->labelled && tape->header.fields == spr_header;
}

int h2000_spr_banner(const struct tape *tape)
{
    uint16_t length = tape->header.columns[49];
    return length == '1' || length == '2' ? length - '0' : -1;
}

/* Finds the code and the packing under which the first label reads "1HDR ". */
static bool find_header(const struct tape *tape, const struct charset *six_bit,
                        const struct charset *eight_bit, struct honeywell_reading *reading,
                        struct honeywell_label *header)
{
    const struct charset *codes[] = {eight_bit, tape->ebcdic, tape->ascii};
    for (size_t i = 0; i < COUNT_OF(codes) + PACKING_COUNT - PACKING_FRAMES; i++) {
        *reading =
            i < COUNT_OF(codes)
                ? (struct honeywell_reading){&by_size, PACKING_NONE, codes[i]}
                : (struct honeywell_reading){
                      &by_size, (enum packing)(PACKING_FRAMES + i - COUNT_OF(codes)), six_bit};
        if (honeywell_first_label(tape, reading, header) == HONEYWELL_HEADER)
            return true;
    }
    return false;
}

static enum label_kind kind_of(const struct honeywell_label *header, int expected)
{
    if (header->size >= COBOL_LABEL)
        return LABEL_COBOL;
    return has_spr_constants(header) || (expected == LABEL_SPR && header->reel < 0)
               ? LABEL_SPR
               : LABEL_STANDARD;
}

static const char *const kind_names[] = {
    [LABEL_STANDARD] = "standard",
    [LABEL_SPR] = "SPR",
    [LABEL_COBOL] = "COBOL",
};

/* "1HDR " is also how a page that is headed HDR starts under ASA control, so more is asked for. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct charset code;
    struct error error;
    struct honeywell_reading reading;
    struct honeywell_label header;
    if (!charset_load(&code, "H2BCD", &error) ||
        !find_header(tape, &code, tape->ebcdic, &reading, &header))
        return;
    enum label_kind kind = kind_of(&header, LABEL_STANDARD);
    bool numbered = header.reel >= 0 && header.size >= SHORT_LABEL;
    recognition->fit = kind == LABEL_SPR || numbered || reading.packing != PACKING_NONE
                           ? FIT_CERTAIN
                           : FIT_POSSIBLE;
    recognition->job = "DFLT";
    text_format(recognition->why, sizeof recognition->why, "it starts with a %s 1HDR label%s",
                kind_names[kind], reading.packing >= PACKING_T4X3 ? " in packed BCD" : "");
}

static const struct label_scheme *refuse_packing(struct tape *tape)
{
    note_error(tape->findings, "undecided", (struct place){.volume = tape_peek(tape)->place.volume},
               "Expected a first label that reads '1HDR ' in one of the bit orders that T4X3H2 may "
               "have, and found none, so the order is unknown. Check that the tape is packed BCD; "
               "if it is a plain stream of bits, give UNPACK=T4X3.");
    return NULL;
}

static void note_other_labels(struct tape *tape, enum label_kind kind)
{
    const struct description *job = tape->job;
    bool other_kind = (int)kind != job->volume.label &&
                      !(kind == LABEL_STANDARD && job->volume.label == LABEL_COBOL);
    if (h2000_is_described(job) && other_kind)
        note_warning(tape->findings, "option-contradicted",
                     (struct place){.volume = tape_peek(tape)->place.volume},
                     "The volume has %s labels, which the job does not expect. It is read as it "
                     "is; check the job's LABEL.",
                     kind_names[kind]);
}

static const struct label_scheme *prepare(struct tape *tape)
{
    const struct description *job = tape->job;
    const struct charset *said = job->volume.lcode;
    bool six_bit = said && honeywell_is_six_bit(said);
    struct honeywell_reading reading;
    struct honeywell_label header;
    if (!honeywell_load_code(tape, "H2BCD"))
        return NULL;
    bool labelled = find_header(tape, six_bit ? said : &tape->own_code,
                                said && !six_bit ? said : tape->ebcdic, &reading, &header);
    if (job->volume.unpack == UNPACK_T4X3H2 && (!labelled || reading.packing == PACKING_NONE))
        return refuse_packing(tape);
    if (!labelled)
        return host_prepare_standard(tape);
    enum label_kind kind = kind_of(&header, job->volume.label);
    note_other_labels(tape, kind);
    reading.dialect = kind == LABEL_SPR ? &spr : &by_size;
    return honeywell_prepare(tape, &reading);
}

const struct host host_h2000 = {
    .name = "h2000",
    .title = "Honeywell 200/2000",
    .keywords = "H2000",
    .library = "H2000",
    .probe = probe,
    .prepare = prepare,
    .survey = h2000_survey,
};
