/* POWER II: chapter 4 of the Xerox manual. A header label of 20 bytes is followed by blocks whose
 * six-byte prefix ends in their length. A record's length counts only its text, and has one byte in
 * version 4.0 and two in 4.1 and 4.2. There is no trailer, and so nothing to audit. */
#include "base/text.h"
#include "host/reels.h"
#include "host/spooler.h"

#define LABEL_ID "PRTRDRPUN"
#define LABEL_ID_EBCDIC "\xD7\xD9\xE3\xD9\xC4\xD9\xD7\xE4\xD5"

static void split(struct deblocker *deblocker, struct bytes data)
{
    structure_described.split(deblocker, data);
}

#define VERSION(name, size)                                                                        \
    {                                                                                              \
        &(const struct structure){name, 0, split, NULL},                                           \
            .block = {.lthfld = 2, .offset = 4, .lmult = 1, .preamble = 6},                        \
            .record = {.lthfld = (size),                                                           \
                       .lmult = 1,                                                                 \
                       .adjust = (size) + 1,                                                       \
                       .preamble = (size),                                                         \
                       .structure = 'V',                                                           \
                       .blocked = true},                                                           \
    }

static const struct spool_format version_40 = VERSION("POWER II 4.0", 1);
static const struct spool_format version_41 = VERSION("POWER II 4.1", 2);

/* The label is the same in every version, so only the records tell them apart. */
static const struct spool_format *find_version(const struct tape *tape, const struct sample *sample)
{
    struct spool_trial old = spooler_try(tape, &version_40, sample);
    struct spool_trial later = spooler_try(tape, &version_41, sample);
    if (old.sound_blocks != later.sound_blocks)
        return old.sound_blocks > later.sound_blocks ? &version_40 : &version_41;
    return old.valid * 2 + later.records > later.valid * 2 + old.records ? &version_40
                                                                         : &version_41;
}

static bool is_data(const struct tape *tape, const struct block *block)
{
    (void)tape;
    return !bytes_starts(block->data, bytes_of(LABEL_ID_EBCDIC));
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    const struct spool_format *version = find_version(tape, &tape->reel.start);
    struct spool_trial trial = spooler_try(tape, version, &tape->reel.start);
    struct block first = tape_first_block(tape);
    recognition->job = version == &version_40 ? "V40" : "DFLT";
    if (!is_data(tape, &first) && first.data.size <= LABEL_SIZE)
        recognition->fit = FIT_CERTAIN;
    else if (spooler_is_listing(&trial))
        recognition->fit = FIT_POSSIBLE;
    text_format(recognition->why, sizeof recognition->why,
                "it starts with the label " LABEL_ID ", and its records are those of %s",
                version->structure->name);
}

static bool open_file(struct tape *tape)
{
    struct label label = {0};
    bool opens_volume =
        !tape_file(tape) || tape_section(tape)->volume != tape_peek(tape)->place.volume;
    for (const struct block *next; (next = tape_seek(tape)) && !is_data(tape, next);) {
        label_decode(&label, next, tape->ebcdic);
        text_copy(label.id, sizeof label.id, LABEL_ID);
        tape->may_end = false;
        tape_skip(tape);
    }
    bool opened = labels_none.open_file(tape);
    if (label.id[0])
        map_keep_label(opened ? &tape_file(tape)->labels : &tape_volume(tape)->labels, &label);
    if (!opened)
        return false;
    tape_file(tape)->labelled = label.id[0];
    if (!label.id[0] && opens_volume)
        note_warning(tape->findings, "label-missing", tape_peek(tape)->place,
                     "Expected the label " LABEL_ID " and found another block, which is read as "
                     "data. Check that this is the first volume of a POWER II tape.");
    return true;
}

static bool read_block(struct tape *tape, struct block *block)
{
    return reels_read_block(tape, block, is_data);
}

static const struct label_scheme *prepare(struct tape *tape)
{
    static const struct label_scheme scheme = {tape_check_serial, open_file, read_block};
    return spooler_prepare(tape, &scheme);
}

static enum verdict survey(struct survey *survey)
{
    const struct spool_format *found = find_version(survey->tape, survey->sample);
    int said = survey->description->record.lthfld;
    if (!said || said == found->record.lthfld)
        return spooler_survey(survey, found);
    struct spool_trial trial = spooler_try(survey->tape, found, survey->sample);
    if (spooler_is_listing(&trial))
        note_warning(survey->findings, "option-contradicted", survey_place(survey),
                     "The job says RECORD LTHFLD=%d, which is obeyed, but the records look like "
                     "those of %s. Check that this is the right job.",
                     said, found->structure->name);
    return spooler_survey(survey, said == 1 ? &version_40 : &version_41);
}

const struct host host_power = {
    .name = "power",
    .title = "IBM DOS POWER II",
    .keywords = "POWER",
    .library = "POWER",
    .probe = probe,
    .prepare = prepare,
    .survey = survey,
};
