/* ICL 2900 VME/B: chapter 16 of the Xerox manual. A block of variable records has two more bytes of
 * preamble, which locate its last record. Each such record starts with a two-byte length and two
 * bytes of spanning indicators, or with a four-byte length. */
#include "host/icl2900.h"

#include "base/text.h"
#include "host/records_described.h"

enum {
    LONG_PREAMBLE = ICL_PREAMBLE + 2,
    RECORD_PREAMBLE = 4,
    USUAL_LENGTH = 136,
    SHORTEST_FIXED = 20,
    LONGEST_FIXED = 200,
};

static bool is_spanned(const struct frame *frame, struct bytes record)
{
    return frame->structure == 'V' && frame->preamble >= RECORD_PREAMBLE && frame->lthfld == 2 &&
           frame->offset == 0 && bytes_be16(record, 2) != 0;
}

static void check_last_record(struct deblocker *deblocker, struct bytes block, size_t found)
{
    const struct layout *layout = deblocker->layout;
    size_t said = bytes_be16(block, ICL_PREAMBLE);
    if (layout->record.structure == 'V' && layout->block.preamble == LONG_PREAMBLE && said &&
        said != found)
        note_warning(deblocker->findings, "block-length", deblocker->block->place,
                     "The block puts its last record at offset %zu, but by their lengths that is "
                     "at %zu. The lengths are followed; check that no line is missing.",
                     said, found);
}

static void split_records(struct deblocker *deblocker, struct bytes data)
{
    uint64_t faults = deblocker->faults;
    const uint8_t *last = NULL;
    for (struct bytes rest = described_block(deblocker, data); rest.size > 0;) {
        struct bytes record = described_next(deblocker, &rest);
        if (!record.data)
            continue;
        last = record.data;
        if (is_spanned(&deblocker->layout->record, record))
            note_error(deblocker->findings, "record-segment", deblocker->place,
                       "This record has the spanning indicators X'%04X'. Spanned ICL records are "
                       "not read, so it is not printed. Have the tape written without spanning.",
                       bytes_be16(record, 2));
        else
            described_emit(deblocker, record);
    }
    if (last && faults == deblocker->faults && !deblocker->block->cut)
        check_last_record(deblocker, data, (size_t)(last - data.data) - ICL_PREAMBLE);
}

static const struct structure structure_variable_icl = {"ICL variable", 0, split_records, NULL};
static const struct structure structure_fixed_icl = {"ICL fixed", 0, split_records, NULL};

/* What a reading of the sample finds. */
struct trial {
    const struct charset *charset;
    size_t records;
    size_t led;        /* records that open with an effector */
    size_t strays;     /* effectors elsewhere */
    size_t characters; /* of the rest, without blanks */
    size_t controls;
    uint64_t faults;
};

static void count_record(void *context, const struct record *record)
{
    struct trial *trial = context;
    size_t at = icl2900_leading_size(trial->charset, record->data);
    trial->records++;
    trial->led += at > 0;
    while (at < record->data.size) {
        size_t size = icl2900_effector_size(trial->charset, bytes_from(record->data, at));
        uint32_t character = trial->charset->unicode[record->data.data[at]];
        bool counts = !size && character != ' ' && character != 0;
        trial->strays += size > 0;
        trial->characters += counts;
        trial->controls += counts && text_is_control(character);
        at += size_max(size, 1);
    }
}

static struct trial try_layout(const struct layout *layout, const struct sample *sample)
{
    struct trial trial = {.charset = layout->charset};
    struct deblocker deblocker = {.layout = layout, .emit = count_record, .context = &trial};
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        records_split(&deblocker, &block);
    }
    records_finish(&deblocker);
    trial.faults = deblocker.faults;
    return trial;
}

static bool guess_variable(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    layout->block.preamble = LONG_PREAMBLE;
    layout->block.zero = true;
    for (int size = 2; size <= RECORD_PREAMBLE; size += 2) {
        layout->record = (struct frame){.lthfld = size,
                                        .lmult = 1,
                                        .preamble = RECORD_PREAMBLE,
                                        .structure = 'V',
                                        .blocked = true};
        struct trial trial = try_layout(layout, survey->sample);
        if (trial.records > trial.faults)
            return true;
    }
    return false;
}

/* The size of the records in a block, whose preamble says where they end. */
static size_t payload(const struct block *block, size_t preamble)
{
    size_t size = size_min(block->data.size, bytes_be16(block->data, ICL_LENGTH_AT));
    return size - size_min(size, preamble);
}

/* Fixed blocks may have the longer preamble too, holding zero or the place of the last record. */
static int fixed_preamble(const struct sample *sample)
{
    struct block block = sample_block(sample, 0);
    size_t offset = bytes_be16(block.data, ICL_PREAMBLE);
    size_t size = payload(&block, ICL_PREAMBLE);
    bool locates = offset >= 2 && offset < size && (size - 2) % (size - offset) == 0;
    return offset == 0 || locates ? LONG_PREAMBLE : ICL_PREAMBLE;
}

/* Whether nearly every block is whole records of this length. */
static bool divides(const struct survey *survey, size_t length)
{
    size_t count = sample_count(survey->sample);
    size_t misfits = 0;
    for (size_t i = 0; i < count; i++) {
        struct block block = sample_block(survey->sample, i);
        misfits +=
            !block.cut && payload(&block, (size_t)survey->layout.block.preamble) % length != 0;
    }
    return misfits * 3 <= count;
}

/* The longest that leaves the fewest effectors inside the records. 0 if too few records have one
 * for that to tell, unless the manual's own length does as well as any. */
static size_t guess_length(const struct survey *survey)
{
    struct layout layout = survey->layout;
    struct trial best = {.strays = SIZE_MAX};
    size_t chosen = 0;
    for (size_t length = LONGEST_FIXED; length >= SHORTEST_FIXED; length--) {
        if (!divides(survey, length))
            continue;
        layout.record.length = (int)length;
        struct trial trial = try_layout(&layout, survey->sample);
        if (trial.strays < best.strays || (trial.strays == best.strays && length == USUAL_LENGTH)) {
            best = trial;
            chosen = length;
        }
    }
    bool telling = best.led >= 2 && best.led > best.strays * 2;
    return telling || chosen == USUAL_LENGTH ? chosen : 0;
}

/* The options' length, else that of a label which fits the blocks, else the job's; or 0. */
static size_t said_length(const struct survey *survey)
{
    const struct description *job = survey->description;
    size_t labelled = tape_file(survey->tape)->claim.length;
    if (job->asked.record.length)
        return job->asked.record.length;
    return labelled && divides(survey, labelled) ? labelled : (size_t)job->record.length;
}

/* Fills in what the job leaves unsaid. False if the data does not settle it. */
static bool choose_records(struct survey *survey)
{
    const struct description *job = survey->description;
    struct layout *layout = &survey->layout;
    struct frame record = layout->record;
    if (!job->block.lthfld) {
        layout->block.lthfld = 2;
        layout->block.offset = ICL_LENGTH_AT;
    }
    bool unsaid = !job->record.structure && !job->record.length && !job->asked.record.length;
    if ((unsaid || (record.structure == 'V' && !record.lthfld)) && guess_variable(survey))
        return true;
    layout->record = record;
    layout->block.preamble = job->block.preamble       ? job->block.preamble
                             : record.structure == 'F' ? fixed_preamble(survey->sample)
                                                       : LONG_PREAMBLE;
    if (record.structure != 'F')
        return true;

    size_t length = said_length(survey);
    if (!length && (length = guess_length(survey)))
        note_info(survey->findings, "guessed-format", survey_place(survey),
                  "No label gives the record format; the data shows fixed records of %zu bytes. To "
                  "overrule that, give --lrecl.",
                  length);
    layout->structure = &structure_fixed_icl;
    layout->record.structure = length ? 'F' : 'U';
    layout->length = length;
    layout->record.length = (int)length;
    return length > 0;
}

static enum verdict survey_file(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    if (!survey->charset && survey->labels)
        survey->charset = survey->labels;
    survey_from_job(survey, &structure_variable_icl, &pcc_none);
    if (layout->pcc == &pcc_none) {
        layout->pcc = &pcc_icl2900;
        layout->print = icl2900_print;
    }
    if (layout->print && survey->description->line.fontindex.used)
        note_once(survey->findings, "not-honoured", survey_place(survey),
                  "FONTINDEX is not honoured, since format effectors give it no fixed place.");
    bool decided = choose_records(survey);
    struct trial trial = try_layout(layout, survey->sample);
    if (trial.controls * 8 > trial.characters && !survey->forced) {
        error_format(&survey->why, 0, "it holds binary data, not text");
        return VERDICT_NOT_PRINT;
    }
    if (decided)
        return VERDICT_PRINT;
    error_format(&survey->why, 0,
                 "its records do not give their lengths, and neither a label nor their format "
                 "effectors show a fixed one. Give --lrecl.");
    return VERDICT_UNDECIDED;
}

const struct host host_icl2900 = {
    .name = "icl2900",
    .title = "ICL 2900 VME/B",
    .keywords = "ICL2900",
    .library = "ICL2900",
    .probe = icl2900_probe,
    .prepare = icl2900_prepare,
    .survey = survey_file,
};
