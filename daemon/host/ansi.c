/* ANSI X3.27 labelled tapes, and ANSI (ASA) carriage control: chapter 1 of the Xerox manual. */
#include "host/ansi.h"

#include "host/host.h"

#define ASA_IN_ASCII                                                                               \
    [' '] = PCC_SP_P(1), ['0'] = PCC_SP_P(2), ['-'] = PCC_SP_P(3), ['+'] = PCC_SP_P(0),            \
    ['1'] = PCC_SK_P(1), ['2'] = PCC_SK_P(2), ['3'] = PCC_SK_P(3), ['4'] = PCC_SK_P(4),            \
    ['5'] = PCC_SK_P(5), ['6'] = PCC_SK_P(6), ['7'] = PCC_SK_P(7), ['8'] = PCC_SK_P(8),            \
    ['9'] = PCC_SK_P(9), ['A'] = PCC_SK_P(10), ['B'] = PCC_SK_P(11), ['C'] = PCC_SK_P(12)

#define ASA_IN_EBCDIC                                                                              \
    [0x40] = PCC_SP_P(1), [0xF0] = PCC_SP_P(2), [0x60] = PCC_SP_P(3), [0x4E] = PCC_SP_P(0),        \
    [0xF1] = PCC_SK_P(1), [0xF2] = PCC_SK_P(2), [0xF3] = PCC_SK_P(3), [0xF4] = PCC_SK_P(4),        \
    [0xF5] = PCC_SK_P(5), [0xF6] = PCC_SK_P(6), [0xF7] = PCC_SK_P(7), [0xF8] = PCC_SK_P(8),        \
    [0xF9] = PCC_SK_P(9), [0xC1] = PCC_SK_P(10), [0xC2] = PCC_SK_P(11), [0xC3] = PCC_SK_P(12)

#define ASA_TABLE                                                                                  \
    .name = "ansi", .title = "ASA control", .has_byte = true, .starts_at_bof = true,               \
    .fallback = PCC_SP_P(1)

const struct pcc_table pcc_ansi = {ASA_TABLE, .actions = {ASA_IN_ASCII, ASA_IN_EBCDIC}};
const struct pcc_table pcc_ansi_ascii = {ASA_TABLE, .actions = {ASA_IN_ASCII}};

static const struct label_field volume_fields[] = {
    {"serial", 5, 10}, {"security", 11, 11}, {"system", 25, 37},
    {"owner", 38, 51}, {"level", 80, 80},    {0},
};

static const struct label_field first_fields[] = {
    {"name", 5, 21},        {"set", 22, 27},         {"section", 28, 31}, {"sequence", 32, 35},
    {"generation", 36, 39}, {"version", 40, 41},     {"created", 42, 47}, {"expires", 48, 53},
    {"security", 54, 54},   {"block_count", 55, 60}, {"system", 61, 73},  {0},
};

static const struct label_field second_fields[] = {
    {"format", 5, 5},
    {"block_length", 6, 10},
    {"record_length", 11, 15},
    {"control", 37, 37},
    {"attribute", 39, 39},
    {"buffer_offset", 51, 52},
    {0},
};

static void describe(const struct label *second, struct map_file *file)
{
    standard_describe(second, file);
    /* Column 37 is the operating system's own. IBM and DEC agree that A is ASA control, but DEC's
     * M means controls within the text, and a blank says nothing. */
    if (file->claim.control != 'A')
        file->claim.control = 0;
    int64_t offset = label_number(second, "buffer_offset");
    file->claim.prefix = offset > 0 ? (size_t)offset : 0;
}

static const struct label_dialect dialect = {volume_fields, first_fields, second_fields, describe};
const struct label_dialect *const ansi_dialect = &dialect;

/* Burroughs wrote ANSI labels in EBCDIC, with the level of the standard in column 80. */
bool ansi_has_labels(struct tape *tape)
{
    struct label first;
    tape->dialect = &dialect;
    tape->label_code = tape->ascii;
    if (standard_probe(tape, tape->ascii, &first))
        return true;
    tape->label_code = tape->ebcdic;
    return standard_probe(tape, tape->ebcdic, &first) && label_is(&first, "VOL1") &&
           first.columns[79] >= '1' && first.columns[79] <= '4';
}
