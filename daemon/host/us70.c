/* Univac Series 70, which was RCA's Spectra 70: chapter 6 of the Xerox manual, and RCA's Systems
 * Standards Reference Manual. Its labels are those of IBM's DOS, so a tape is known by its carriage
 * control, or by the blanks in its length fields. */
#include "host/us70.h"

#include <ctype.h>

#include "base/text.h"
#include "host/census.h"
#include "host/sieve.h"
#include "host/survey_steps.h"
#include "tape/descriptor.h"
#include "tape/standard.h"

enum { BLANKS = 0x4040 };

/* X'80' makes the low four bits a channel and not a count. X'40' moves before printing, and then
 * the printer spaces once more. */
#define FIRST(kind, n) PCC_ACTION(.before = {kind, n}, .prints = true, .after = {MOTION_SPACE, 1})
#define SPACES(n) [n] = PCC_P_SP(n), [0x40 | (n)] = FIRST(MOTION_SPACE, n)
#define BOTH(n) SPACES(n), [0x80 | (n)] = PCC_P_SK(n), [0xC0 | (n)] = FIRST(MOTION_SKIP, n)

const struct pcc_table pcc_us70 = {
    .name = "us70",
    .title = "Series 70 control",
    .has_byte = true,
    .fallback = PCC_P_SP(1),
    .actions = {BOTH(0), BOTH(1), BOTH(2), BOTH(3), BOTH(4), BOTH(5), BOTH(6), BOTH(7), BOTH(8),
                BOTH(9), BOTH(10), BOTH(11), BOTH(12), SPACES(13), SPACES(14), SPACES(15)},
};

/* COBOL's formats 1 and 2 start with the control, and 3 and 4 with the monitor's code. */
static const struct control plain = {&pcc_us70, 0, 1, false, true};
static const struct control monitored = {&pcc_us70, 1, 1, true, true};

static bool has_length(struct bytes block)
{
    size_t stated = bytes_be16(block, 0);
    return stated >= DESCRIPTOR_SIZE && stated <= block.size;
}

/* RCA's length fields are two bytes of count and two blanks. */
static bool has_spaced_lengths(const struct sample *sample)
{
    struct bytes block = sample_block(sample, 0).data;
    struct bytes rest = bytes_from(bytes_slice(block, 0, bytes_be16(block, 0)), DESCRIPTOR_SIZE);
    if (!has_length(block) || bytes_be16(block, 2) != BLANKS || rest.size == 0)
        return false;
    while (has_length(rest) && bytes_be16(rest, 2) == BLANKS)
        rest = bytes_from(rest, bytes_be16(rest, 0));
    return rest.size == 0;
}

static enum fit probe_sample(struct census *census, const struct charset *code,
                             const struct sample *sample)
{
    *census = (struct census){.layout.charset = code, .control = monitored};
    enum fit fit = census_probe(census, sample);
    if (fit != FIT_NO)
        return fit;
    *census = (struct census){.layout.charset = code, .control = plain};
    return census_probe(census, sample);
}

/* Formats 2 and 4 have a report code before the text. A column of text
 * can look the same, so there must be a position to spare for it, or else each code must have pages
 * of its own. */
static bool has_report_codes(const struct census *census)
{
    size_t codes = 0;
    size_t paged = 0;
    for (size_t byte = 0; byte < COUNT_OF(census->columns); byte++) {
        if (census->columns[byte].records == 0)
            continue;
        if (!isalnum(census->layout.charset->plain[byte]))
            return false;
        codes++;
        paged += census->columns[byte].tops > 0 && census->columns[byte].spacing > 0;
    }
    return census->longest == US70_COLUMNS + 1 || (codes > 1 && paged == codes);
}

static void probe_file(const struct tape *tape, const struct sample *sample,
                       struct recognition *recognition)
{
    struct sample rest = {0};
    struct census census;
    bool labelled = census_is_labelled(tape);
    bool dropped = !labelled && us70_drop_labels(tape->ebcdic, sample, &rest);
    enum fit fit = dropped ? probe_sample(&census, tape->ebcdic, &rest) : FIT_NO;
    if (fit == FIT_NO)
        fit = probe_sample(&census, tape->ebcdic, sample);
    bool spaced = has_spaced_lengths(dropped ? &rest : sample);
    bool wide = fit != FIT_NO && census.longest - has_report_codes(&census) > US70_COLUMNS;
    recognition->fit = spaced ? FIT_LIKELY : fit;
    recognition->job = wide ? "WIDE" : labelled ? "DFLT" : "NOLABL";
    text_copy(recognition->why, sizeof recognition->why,
              spaced ? "its length fields end in two blanks"
                     : "its records start with that system's printer control");
    sample_free(&rest);
}

/* Eight labels each of VOL, HDR and UHL leave no room for data among the blocks that a probe sees.
 * No other system writes so many. */
static bool has_full_label_sets(const struct tape *tape)
{
    const struct sample *start = &tape->reel.start;
    size_t count = 0;
    while (count < sample_count(start) && sample_block(start, count).data.size == LABEL_SIZE)
        count++;
    return count > US70_MOST_LABELS && census_is_labelled(tape);
}

/* The first file may be no more than non-standard labels. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct label first;
    if (standard_probe(tape, tape->ascii, &first))
        return;
    struct layout usual = {
        .structure = &structure_fixed, .length = US70_COLUMNS + 1, .charset = tape->ebcdic};
    struct sample sample = {0};
    if (census_sample_file(tape, 0, &sample))
        probe_file(tape, &sample, recognition);
    if (recognition->fit == FIT_NO && us70_count_labels(&usual, &sample) == sample_count(&sample)) {
        sample_clear(&sample);
        if (census_sample_file(tape, 1, &sample))
            probe_file(tape, &sample, recognition);
    }
    if (sample_count(&sample) == 0 && has_full_label_sets(tape))
        *recognition =
            (struct recognition){FIT_LIKELY, "DFLT", "it has full sets of additional labels"};
    sample_free(&sample);
}

/* Leaves the control and the text, where a job that does not know the format expects them. */
static void strip(const struct sieve *sieve, struct buffer *scratch, struct record *record)
{
    struct bytes control = bytes_slice(record->data, sieve->control, 1);
    struct bytes text = bytes_from(record->data, size_max(sieve->control, sieve->key) + 1);
    scratch->size = 0;
    buffer_append(scratch, control.data, control.size);
    buffer_append(scratch, text.data, text.size);
    record->data = buffer_bytes(scratch);
    record->preamble = 0;
}

static bool pass(const struct sieve *sieve, struct deblocker *deblocker, struct record *record)
{
    if (sieve->control > 0 && bytes_at(record->data, 0) == MONITOR_PUNCH) {
        note_warning(deblocker->findings, "not-print-data", record->place,
                     "The monitor marked this record for the card punch, so it is not printed. See "
                     "it with 'spoolctl dump'.");
        return false;
    }
    sieve_mark_report(sieve, deblocker, record);
    if (sieve->strips)
        strip(sieve, &deblocker->scratch, record);
    return true;
}

/* A job that separates reports, and says nothing of the control, leaves the format to the data. */
static bool leaves_format_open(const struct description *job)
{
    return job->volume.separates && !job->line.pcc && !job->line.pcc_offset &&
           job->line.data.offset <= 1;
}

static bool adopt_records(struct census *census, struct survey *survey)
{
    census_begin(census, survey, monitored);
    if (leaves_format_open(survey->description) && census_adopt(census, survey))
        return true;
    census_begin(census, survey, survey->description->line.pcc_offset == 1 ? monitored : plain);
    return census_adopt(census, survey);
}

static void note_format(struct survey *survey, const struct sieve *sieve)
{
    int format = 1 + (sieve->key > 0) + 2 * (sieve->control > 0);
    note_info(survey->findings, "guessed-control", survey_place(survey),
              "The records are in COBOL's format %d: %sthe control, %sthen the text. To overrule "
              "that, give --jdl US70 and one of --jde FORM1 to FORM4.",
              format, sieve->control ? "the monitor's code, " : "",
              sieve->key ? "a report code, " : "");
}

/* True if the data has shown its records, with or without non-standard labels before them. */
static bool find_records(struct survey *survey, struct sieve *sieve)
{
    const struct sample *whole = survey->sample;
    struct sample rest = {0};
    struct census census;
    bool found = false;
    if (!survey->labels && !survey->forced &&
        us70_drop_labels(survey->tape->ebcdic, whole, &rest)) {
        survey->sample = &rest;
        found = adopt_records(&census, survey);
        survey->sample = whole;
    }
    sample_free(&rest);
    if (!found && !adopt_records(&census, survey))
        return false;
    if (leaves_format_open(survey->description)) {
        sieve->control = census.control.offset;
        sieve->key = has_report_codes(&census) ? sieve->control + 1 : 0;
        sieve->strips = sieve->control || sieve->key;
        note_format(survey, sieve);
    }
    return true;
}

/* IBM's reader would take the blanks in a length field for damage. */
static bool read_variable(struct survey *survey)
{
    const struct description *job = survey->description;
    bool said = job->record.structure == 'V';
    bool shown = !job->record.structure && !job->record.length && !job->asked.record.format &&
                 has_spaced_lengths(survey->sample);
    if (survey->framing >= FRAMING_RECORDS || !(said || shown))
        return false;
    struct layout *layout = &survey->layout;
    survey_from_job(survey, &structure_described, NULL);
    if (!job->record.lthfld && !job->record.constant.length)
        census_use_lengths(layout);
    if (!layout->pcc) {
        struct tally tally;
        bool telling;
        tally_take(&tally, layout, survey->sample);
        const struct pcc_table *detected = tally_detect(&tally, &telling);
        bool own = job->line.pcc_offset || tally_invalid(&tally, &pcc_us70) == 0;
        layout->pcc = own ? &pcc_us70 : detected ? detected : &pcc_none;
    }
    return true;
}

static bool is_only_labels(const struct survey *survey)
{
    const struct description *job = survey->description;
    struct layout layout = {
        .structure = job->record.structure == 'U' ? &structure_undefined : &structure_fixed,
        .length = job->record.length ? (size_t)job->record.length : US70_COLUMNS + 1,
        .charset = survey->tape->ebcdic,
    };
    return survey->sample->whole && (!job->line.pcc || job->line.pcc == &pcc_us70) &&
           us70_count_labels(&layout, survey->sample) == sample_count(survey->sample);
}

static enum verdict survey_file(struct survey *survey)
{
    const struct description *job = survey->description;
    struct sieve sieve = {.pass = pass};
    if (job->volume.separates && job->line.pcc_offset >= 0) {
        sieve.control = (size_t)job->line.pcc_offset;
        sieve.key = job->line.data.offset == job->line.pcc_offset + 2 ? sieve.control + 1 : 0;
    }
    bool may_have_labels = !survey->labels && !survey->forced && survey->framing == FRAMING_TAPE;
    bool found = find_records(survey, &sieve);
    if (!found && may_have_labels && is_only_labels(survey)) {
        error_format(&survey->why, 0, "it holds no print records, and may be non-standard labels");
        return VERDICT_NOT_PRINT;
    }
    if (!found) {
        struct census census;
        census_begin(&census, survey, plain);
        enum verdict verdict = read_variable(survey) ? census_judge(&census, survey)
                                                     : census_survey_rest(&census, survey);
        if (verdict != VERDICT_PRINT || survey->layout.pcc != &pcc_us70)
            return verdict;
    }
    /* The tape mark after non-standard labels may be left out. */
    size_t labels = may_have_labels ? us70_count_labels(&survey->layout, survey->sample) : 0;
    sieve.labels = labels < sample_count(survey->sample) ? labels : 0;
    if (sieve.labels)
        note_warning(survey->findings, "not-print-data", survey_place(survey),
                     "The file starts with %zu block%s of text and not of records, taken for "
                     "non-standard labels and not printed. To print all, give --file %u.",
                     labels, text_plural(labels), survey_place(survey).file);
    sieve_install(survey, &sieve);
    return VERDICT_PRINT;
}

const struct host host_us70 = {
    .name = "us70",
    .title = "Univac Series 70 or RCA Spectra 70",
    .keywords = "US70",
    .library = "US70",
    .probe = probe,
    .prepare = us70_prepare,
    .survey = survey_file,
};
