/* The blocks, records and carriage control of the Honeywell 200/2000. */
#include "base/text.h"
#include "host/h2000.h"
#include "host/records_described.h"

/* Four characters are packed together, so up to three may be filling. */
enum { PACKING_SLACK = 3 };

/* Table 10-8. Codes 00-17 print and space; so do 20-37, but stop at the next top of form. 40-47
 * print and skip, 50-57 only skip, and 60-77 only space. */
#define SKIPS(code) (((code)&060) == 040)
#define CHANNEL(code) (((code)&3) == 3 ? 1 : ((code)&7) + ((code)&4 ? 2 : 3))
#define PRINTS(code) ((code) < 050)
#define MOVE(code, used)                                                                           \
    {                                                                                              \
        (used) * (SKIPS(code) ? MOTION_SKIP : MOTION_SPACE),                                       \
            (used) * (SKIPS(code) ? CHANNEL(code) : (code)&017)                                    \
    }
#define ACTION(code)                                                                               \
    PCC_ACTION(.before = MOVE(code, !PRINTS(code)), .prints = PRINTS(code),                        \
               .after = MOVE(code, PRINTS(code)),                                                  \
               .overflow = ((code)&060) == 020 ? OVERFLOW_TOF : OVERFLOW_OVR)

/* A tape that was translated to EBCDIC has each code's graphic, where there is one. */
#define BARE(code) [code] = ACTION(code)
#define BOTH(code, graphic) BARE(code), [graphic] = ACTION(code)
#define TABLE .name = "h2000", .title = "Honeywell 200 control", .has_byte = true

const struct pcc_table pcc_h2000 = {
    TABLE,
    .fallback = PCC_P_SP(1),
    .actions =
        {
            BOTH(000, 0xF0), BOTH(001, 0xF1), BOTH(002, 0xF2), BOTH(003, 0xF3), BOTH(004, 0xF4),
            BOTH(005, 0xF5), BOTH(006, 0xF6), BOTH(007, 0xF7), BOTH(010, 0xF8), BOTH(011, 0xF9),
            BOTH(012, 0x7D), BOTH(013, 0x7E), BOTH(014, 0x7A), BOTH(015, 0x40), BOTH(016, 0x6E),
            BOTH(017, 0x50), BOTH(020, 0x4E), BOTH(021, 0xC1), BOTH(022, 0xC2), BOTH(023, 0xC3),
            BOTH(024, 0xC4), BOTH(025, 0xC5), BOTH(026, 0xC6), BOTH(027, 0xC7), BOTH(030, 0xC8),
            BOTH(031, 0xC9), BOTH(032, 0x5E), BOTH(033, 0x4B), BOTH(034, 0x5D), BOTH(035, 0x6C),
            BARE(036),       BOTH(037, 0x6F), BOTH(040, 0x60), BOTH(041, 0xD1), BOTH(042, 0xD2),
            BOTH(043, 0xD3), BOTH(044, 0xD4), BOTH(045, 0xD5), BOTH(046, 0xD6), BOTH(047, 0xD7),
            BOTH(050, 0xD8), BOTH(051, 0xD9), BOTH(052, 0x7B), BOTH(053, 0x5B), BOTH(054, 0x5C),
            BOTH(055, 0x7F), BARE(056),       BOTH(057, 0x5A), BOTH(060, 0x4C), BOTH(061, 0x61),
            BOTH(062, 0xE2), BOTH(063, 0xE3), BOTH(064, 0xE4), BOTH(065, 0xE5), BOTH(066, 0xE6),
            BOTH(067, 0xE7), BOTH(070, 0xE8), BOTH(071, 0xE9), BOTH(072, 0x7C), BOTH(073, 0x6B),
            BOTH(074, 0x4D), BARE(075),       BARE(076),       BOTH(077, 0x4A),
        },
};

static struct pcc_action read_graphic(const struct layout *layout, struct bytes control)
{
    const struct charset *charset = layout->charset;
    if (control.size == 0)
        return pcc_h2000.fallback;
    int code = charset->code == CODE_SIXBIT ? control.data[0] & 077
                                            : h2000_code(charset->unicode[control.data[0]]);
    return code < 0 ? (struct pcc_action){0} : pcc_h2000.actions[code];
}

/* For BCD, where PCC=(n,TRAN) would lose the four codes that EBCDIC has no graphic for; and for a
 * text file, whose digits would pass for codes. */
static const struct pcc_table pcc_graphic = {TABLE, .read = read_graphic, .fallback = PCC_P_SP(1)};

static struct pcc_action read_asa(const struct layout *layout, struct bytes control)
{
    return pcc_ansi_ascii.actions[control.size ? layout->charset->plain[control.data[0]] : ' '];
}

/* ASA control is a character, so in a six-bit code it makes sense only translated. */
static const struct pcc_table pcc_six_bit_asa = {
    .name = "ansi",
    .title = "ASA control",
    .has_byte = true,
    .starts_at_bof = true,
    .read = read_asa,
    .fallback = PCC_SP_P(1),
};

int h2000_code(uint32_t character)
{
    struct bytes graphics =
        bytes_of("0123456789'=: >&+ABCDEFGHI;.)%■?-JKLMNOPQR#$*\"≠!</STUVWXYZ@,(₢□¢");
    size_t at = 0;
    for (int code = 0; at < graphics.size; code++) {
        if (utf8_next(graphics, &at) == character)
            return code;
    }
    return -1;
}

bool h2000_is_print_block(const struct layout *layout, struct bytes data)
{
    const struct h2000_form *form = layout->context;
    return !form->only_print || layout->charset->plain[bytes_at(data, 0)] == 'P';
}

/* The second character of a banner is the number of its report. */
static void mark_report(struct deblocker *deblocker, struct bytes data)
{
    const struct layout *layout = deblocker->layout;
    int banner = layout->block.lthfld ? layout->block.offset : layout->block.preamble;
    uint8_t number = bytes_at(data, 1);
    uint8_t graphic = layout->charset->plain[number];
    if (banner >= 2)
        text_format(deblocker->marks.report, sizeof deblocker->marks.report,
                    graphic == CHARSET_SPECIAL ? "%02o" : "%c",
                    graphic == CHARSET_SPECIAL ? number : graphic);
}

static struct bytes without_slack(const struct layout *layout, struct bytes data)
{
    const struct h2000_form *form = layout->context;
    size_t around = (size_t)layout->block.preamble + (size_t)layout->block.postamble;
    size_t most = (size_t)layout->block.length;
    size_t over = most && data.size > most ? data.size - most : 0;
    if (layout->record.structure == 'F' && !layout->block.lthfld && data.size >= around)
        over = (data.size - around) % layout->length;
    data.size -= over <= form->slack ? over : 0;
    return data;
}

static struct bytes without_gap(struct deblocker *deblocker, struct bytes record, size_t gap)
{
    struct bytes text = bytes_from(record, 1 + gap);
    deblocker->scratch.size = 0;
    buffer_append(&deblocker->scratch, record.data, size_min(record.size, 1));
    buffer_append(&deblocker->scratch, text.data, text.size);
    return buffer_bytes(&deblocker->scratch);
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    const struct layout *layout = deblocker->layout;
    const struct h2000_form *form = layout->context;
    if (!h2000_is_print_block(layout, data)) {
        note_warning(deblocker->findings, "not-print-data", deblocker->block->place,
                     "This block's banner is not P, so it is not for the printer and is left out. "
                     "To print it, give a job that describes its records.");
        return;
    }
    mark_report(deblocker, data);
    struct bytes rest = described_block(deblocker, without_slack(layout, data));
    while (rest.size > 0) {
        struct bytes record = described_next(deblocker, &rest);
        size_t gap = form->gap;
        /* A record that has text in the gap is printed whole. */
        if (gap && record.data && bytes_all(bytes_slice(record, 1, gap), layout->charset->blank))
            record = without_gap(deblocker, record, gap);
        if (record.data)
            described_emit(deblocker, record);
    }
}

const struct structure structure_h2000 = {"Honeywell 200 records", 0, split, NULL};

bool h2000_is_described(const struct description *job)
{
    return job->record.length || job->record.structure || job->record.preamble ||
           job->block.preamble || job->block.lthfld || job->line.pcc || job->line.pcc_offset ||
           job->line.data.length;
}

/* Six-bit labels stand before six-bit data, whatever the job says. */
static const struct charset *choose_code(const struct survey *survey)
{
    const struct charset *said = survey->charset;
    const struct charset *labels = survey->labels;
    if (!survey->tape->unpack)
        return said ? said : labels ? labels : survey->tape->ebcdic;
    if (said && honeywell_is_six_bit(said))
        return said;
    if (said)
        note_warning(survey->findings, "option-contradicted", survey_place(survey),
                     "The data has six-bit characters, so it is read as H2BCD and not as %s. Check "
                     "--codepage or the job's CODE.",
                     said->name);
    return &survey->tape->own_code;
}

/* A binary length has six bits to each character. */
static void narrow(struct frame *frame)
{
    if (frame->format == LENGTH_BIN)
        frame->format = LENGTH_PACK;
}

static enum verdict survey_plain_file(struct survey *survey)
{
    enum verdict verdict = survey_line_data(survey);
    if (survey->layout.pcc == &pcc_h2000 && survey->layout.structure == &structure_lines)
        survey->layout.pcc = &pcc_graphic;
    return verdict;
}

enum verdict h2000_survey(struct survey *survey)
{
    const struct description *job = survey->description;
    const struct map_file *file = tape_file(survey->tape);
    struct layout *layout = &survey->layout;
    struct h2000_form *form = (void *)survey->state;
    if (survey->framing >= FRAMING_RECORDS && !survey->tape->unpack)
        return survey_plain_file(survey);

    survey_from_job(survey, &structure_h2000, &pcc_h2000);
    *form = (struct h2000_form){.slack = survey->tape->unpack ? PACKING_SLACK : 0};
    layout->context = form;
    layout->charset = choose_code(survey);
    if (!job->record.length && !job->asked.record.length && file->lrecl > 0) {
        layout->length = (size_t)file->lrecl;
        layout->record.length = (int)file->lrecl;
    }
    enum verdict verdict = h2000_is_described(job) ? VERDICT_PRINT : h2000_guess(survey, form);
    if (layout->charset->code == CODE_SIXBIT) {
        narrow(&layout->block);
        narrow(&layout->record);
        layout->pcc = layout->pcc == &pcc_h2000  ? &pcc_graphic
                      : layout->pcc == &pcc_ansi ? &pcc_six_bit_asa
                                                 : layout->pcc;
    }
    return verdict;
}
