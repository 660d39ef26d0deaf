#include "host/spooler.h"

#include "host/tally.h"

/* Fewer records than this may all be overprinted, and still be a listing. */
enum { SHORTEST_DECK = 40 };

static void count_record(void *context, const struct record *record)
{
    struct spool_trial *trial = context;
    const struct pcc_action *action = &pcc_ibm1403.actions[bytes_at(record->data, 0)];
    trial->records++;
    trial->valid += action->assigned;
    trial->spacing += action->assigned && pcc_channel(action) < 0;
}

struct spool_trial spooler_try(const struct tape *tape, const struct spool_format *format,
                               const struct sample *sample)
{
    struct spool_trial trial = {0};
    struct layout layout = {
        .structure = format->structure,
        .block = format->block,
        .record = format->record,
        .charset = tape->ebcdic,
    };
    struct deblocker deblocker = {.layout = &layout, .emit = count_record, .context = &trial};
    for (size_t i = 0; i < sample_count(sample); i++) {
        struct block block = sample_block(sample, i);
        uint64_t faults = deblocker.faults;
        if (block.kind != BLOCK_DATA)
            continue;
        records_split(&deblocker, &block);
        trial.blocks++;
        trial.sound_blocks += deblocker.faults == faults;
    }
    records_finish(&deblocker);
    return trial;
}

bool spooler_is_listing(const struct spool_trial *trial)
{
    return trial->sound_blocks * 2 >= trial->blocks && trial->spacing >= 2 &&
           trial->valid * 10 >= trial->records * 9 && trial->spacing * 3 >= trial->records;
}

const struct label_scheme *spooler_prepare(struct tape *tape, const struct label_scheme *scheme)
{
    if (tape->reel.image.container->framing == FRAMING_TAPE)
        return scheme;
    note_error(tape->findings, "undecided", (struct place){.volume = tape_peek(tape)->place.volume},
               "HOST=%s expects a tape image, but this is a plain file, which has lost the tape's "
               "blocks. Give the image, or leave out --jdl.",
               tape->job->volume.host);
    return NULL;
}

/* The records of a punch or a reader have commands too, but none that moves paper. */
static bool is_deck(const struct tally *tally, const struct pcc_table *pcc)
{
    for (size_t code = 0; code < COUNT_OF(pcc->actions); code++) {
        const struct pcc_action *action = &pcc->actions[code];
        if (tally->first_bytes[code] && (action->before.count || action->after.count))
            return false;
    }
    return tally->records >= SHORTEST_DECK;
}

static enum verdict judge(struct survey *survey)
{
    const struct description *job = survey->description;
    const struct pcc_table *pcc = survey->layout.pcc;
    struct tally tally;
    tally_take(&tally, &survey->layout, survey->sample);
    bool plain = pcc == &pcc_ibm1403 && !job->line.pcc_offset && !job->line.pcc_translated;
    bool controlled = tally.records > 0 && tally_invalid(&tally, pcc) * 4 <= tally.records;
    if (tally.faulty_blocks * 2 > tally.blocks && !controlled) {
        error_format(&survey->why, 0,
                     "its blocks do not hold %s records as the job describes them. Leave out "
                     "--jdl to have the tape recognised, or check BLOCK and RECORD.",
                     survey->layout.structure->name);
        return VERDICT_UNDECIDED;
    }
    if (plain && is_deck(&tally, pcc))
        error_format(&survey->why, 0, "no record moves the paper, so it holds cards");
    else if (plain && !controlled && tally_is_binary(&tally))
        error_format(&survey->why, 0, "it holds binary data, not text");
    else
        return VERDICT_PRINT;
    return VERDICT_NOT_PRINT;
}

enum verdict spooler_survey(struct survey *survey, const struct spool_format *format)
{
    struct layout *layout = &survey->layout;
    survey_from_job(survey, format->structure, &pcc_ibm1403);
    if (!layout->record.lthfld)
        layout->record = format->record;
    if (!layout->block.lthfld && format->block.lthfld) {
        layout->block = format->block;
        layout->block.length = survey->description->block.length;
    }
    layout->block.zero |= format->block.zero;
    layout->record.structure = 'V';
    return survey->forced ? VERDICT_PRINT : judge(survey);
}
