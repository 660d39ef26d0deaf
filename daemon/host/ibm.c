/* IBM OS and DOS standard labelled tapes, and IBM's carriage controls: chapter 2 of the Xerox
 * manual. DOS differs in writing no HDR2. */
#include "host/host.h"
#include "tape/standard.h"

/* A machine code is the printer's channel command: its motion in the top five bits, then 001 to
 * print first or 011 only to move. The manual's 02 for "space 1" is a misprint for 09. */
#define SPACES(lines) [(lines) << 3 | 1] = PCC_P_SP(lines), [(lines) << 3 | 3] = PCC_SP_N(lines)
#define SKIPS(to) [0x81 | (to) << 3] = PCC_P_SK(to), [0x83 | (to) << 3] = PCC_SK_N(to)
#define MACHINE_CODES                                                                              \
    SPACES(0), SPACES(1), SPACES(2), SPACES(3), SKIPS(1), SKIPS(2), SKIPS(3), SKIPS(4), SKIPS(5),  \
        SKIPS(6), SKIPS(7), SKIPS(8), SKIPS(9), SKIPS(10), SKIPS(11), SKIPS(12)
#define NOTHING PCC_SP_N(0)
#define UNOBEYED PCC_ACTION(.unobeyed = true)

const struct pcc_table pcc_ibm1403 = {
    .name = "ibm1403",
    .title = "IBM 1403 machine codes",
    .has_byte = true,
    .merges_skips = true,
    .fallback = PCC_P_SP(1),
    .actions = {MACHINE_CODES},
};

const struct pcc_table pcc_ibm3211 = {
    .name = "ibm3211",
    .title = "IBM 3211 machine codes",
    .has_byte = true,
    .merges_skips = true,
    .fallback = PCC_P_SP(1),
    .actions =
        {
            MACHINE_CODES,
            /* Load the forms control buffer; fold lower case. */
            [0x63] = UNOBEYED,
            [0x43] = UNOBEYED,
            /* Load the character set; unfold; block and allow data checks. */
            [0xEB] = NOTHING,
            [0xF3] = NOTHING,
            [0xFB] = NOTHING,
            [0x23] = NOTHING,
            [0x73] = NOTHING,
            [0x7B] = NOTHING,
            /* Raise the cover; skip to channel 0; sense, reads and diagnostics. */
            [0x6B] = NOTHING,
            [0x83] = NOTHING,
            [0x04] = NOTHING,
            [0x02] = NOTHING,
            [0x05] = NOTHING,
            [0x06] = NOTHING,
            [0x07] = NOTHING,
            [0x0A] = NOTHING,
            [0x12] = NOTHING,
        },
};

#define EMULATED_SKIPS(to) [0xC0 + (to) % 10] = PCC_P_SK(to), [0xF0 + (to) % 10] = PCC_SK_N(to)

const struct pcc_table pcc_ibm1401 = {
    .name = "ibm1401",
    .title = "IBM 1401 control",
    .has_byte = true,
    .fallback = PCC_P_SP(1),
    .actions =
        {
            /* The 1401's character for a single space is '/', which the manual gives as E1. */
            [0x61] = PCC_P_SP(1),  [0xE1] = PCC_P_SP(1),  [0xE2] = PCC_P_SP(2),
            [0xE3] = PCC_P_SP(3),  [0xD1] = PCC_SP_N(1),  [0xD2] = PCC_SP_N(2),
            [0xD3] = PCC_SP_N(3),  EMULATED_SKIPS(1),     EMULATED_SKIPS(2),
            EMULATED_SKIPS(3),     EMULATED_SKIPS(4),     EMULATED_SKIPS(5),
            EMULATED_SKIPS(6),     EMULATED_SKIPS(7),     EMULATED_SKIPS(8),
            EMULATED_SKIPS(9),     EMULATED_SKIPS(10),    [0x4B] = PCC_P_SK(11),
            [0x7B] = PCC_SK_N(11), [0x4C] = PCC_P_SK(12), [0x7C] = PCC_SK_N(12),
        },
};

static const struct label_field volume_fields[] = {
    {"serial", 5, 10},
    {"security", 11, 11},
    {"owner", 42, 51},
    {0},
};

static const struct label_field first_fields[] = {
    {"name", 5, 21},
    {"set", 22, 27},
    {"section", 28, 31},
    {"sequence", 32, 35},
    {"generation", 36, 39},
    {"version", 40, 41},
    {"created", 42, 47},
    {"expires", 48, 53},
    {"security", 54, 54},
    {"block_count", 55, 60},
    {"system", 61, 73},
    {"block_count_millions", 77, 80},
    {0},
};

static const struct label_field second_fields[] = {
    {"format", 5, 5},
    {"block_length", 6, 10},
    {"record_length", 11, 15},
    {"density", 16, 16},
    {"volume_switch", 17, 17},
    {"job_step", 18, 34},
    {"control", 37, 37},
    {"attribute", 39, 39},
    {"large_block_length", 71, 80},
    {0},
};

static void describe(const struct label *second, struct map_file *file)
{
    standard_describe(second, file);
    if (file->blksize <= 0 && label_number(second, "large_block_length") > 0)
        file->blksize = label_number(second, "large_block_length");
}

static const struct label_dialect dialect = {volume_fields, first_fields, second_fields, describe};

bool ibm_has_labels(struct tape *tape)
{
    struct label first;
    tape->dialect = &dialect;
    tape->label_code = tape->ebcdic;
    return standard_probe(tape, tape->ebcdic, &first);
}

/* A volume is called after its labels, since many systems wrote such tapes. */
static const struct label_scheme *prepare(struct tape *tape)
{
    const struct label_scheme *scheme = host_prepare_standard(tape);
    tape_volume(tape)->host = !tape->label_code           ? "unlabelled"
                              : tape->dialect == &dialect ? "ibm"
                                                          : "ansi";
    return scheme;
}

const struct host host_ibm = {
    .name = "ibm",
    .title = "IBM and ANSI line data",
    .keywords = "IBMOS IBMDOS IBMONL",
    .prepare = prepare,
    .survey = survey_line_data,
};
