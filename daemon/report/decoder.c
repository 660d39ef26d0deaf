#include "report/decoder.h"

#include <strings.h>

#include "base/text.h"

/* How much of each file is looked at before deciding how to read it. */
#define SAMPLE_WEIGHT ((size_t)256 * 1024)

/* HDR1 keeps only the end of a longer name. */
enum { LABEL_NAME_SIZE = 17 };

static const struct map_volume *volume_at(const struct decoder *decoder, uint32_t number)
{
    return BUFFER_ITEMS(&decoder->tape.map->volumes, const struct map_volume) + number - 1;
}

/* Bookmarks the page on which the report reaches a volume. */
static void mark_volume(struct decoder *decoder, uint32_t volume)
{
    struct stacker *stacker = &decoder->press.stacker;
    const char *serial = volume_at(decoder, volume)->serial;
    if (!stacker->bookmark[0])
        text_format(stacker->bookmark, sizeof stacker->bookmark, "%s%s%s", stacker->report.name,
                    serial[0] ? ", volume " : "", serial);
    decoder->volume = volume;
}

static struct report name_report(const struct decoder *decoder, const struct map_volume *volume)
{
    const struct asked *asked = &decoder->description->asked;
    const struct map_file *file = tape_file(&decoder->tape);
    struct report report = {.file = file->number, .kind = "data", .paper = asked->paper};
    const char *name = file->name[0] ? file->name : asked->name;
    text_copy(report.name, sizeof report.name, name[0] ? name : "report");
    text_format(report.subject, sizeof report.subject, "File %u%s%s%s%s", file->number,
                volume->serial[0] ? " of volume " : "", volume->serial,
                file->created[0] ? ", created " : "", file->created);
    return report;
}

static void print_record(void *context, const struct record *record)
{
    struct decoder *decoder = context;
    bool new_volume = record->place.volume != decoder->volume;
    if (new_volume && decoder->description->volume.eov_ends_report)
        press_end_report(&decoder->press);
    if (!decoder->description->volume.separates ||
        sorter_is_first(&decoder->sorter, &decoder->press, record))
        logic_record(&decoder->press, record);
    /* After the record, because its skip may only now have finished the page before. */
    if (new_volume)
        mark_volume(decoder, record->place.volume);
}

/* The code that the options or the job name, or NULL. */
static const struct charset *named_code(const struct decoder *decoder)
{
    return decoder->asked.name[0] ? &decoder->asked : decoder->description->volume.code;
}

static bool is_selected(struct decoder *decoder, const struct block *block)
{
    const struct tape *tape = &decoder->tape;
    const struct charset *code = named_code(decoder);
    code = code ? code : tape->label_code ? tape->label_code : &decoder->ebcdic;
    return logic_wants_block(&decoder->press, block, code);
}

/* The next block that the job selects. Those that it drops are counted all the same. */
static bool next_block(struct decoder *decoder, struct block *block)
{
    struct tape *tape = &decoder->tape;
    bool gap = false;
    if (decoder->press.stacker.failed)
        tape_fail(tape);
    while (decoder->labels->read_block(tape, block)) {
        if (tape->unpack) {
            decoder->unpacked.size = 0;
            tape->unpack(tape, block->data, &decoder->unpacked);
            block->data = buffer_bytes(&decoder->unpacked);
            decoder->press.carriage.page.text.failed |= decoder->unpacked.failed;
        }
        block->after_gap |= gap;
        gap = block->after_gap;
        if (tape->reel.image.container->framing >= FRAMING_RECORDS || is_selected(decoder, block))
            return true;
    }
    return false;
}

static void check_limits(struct decoder *decoder)
{
    const struct error *excess = &decoder->press.stacker.excess;
    if (excess->message[0])
        tape_exceed(&decoder->tape, decoder->place, excess);
    if (decoder->press.stacker.dresser.crowded)
        note_warning(decoder->findings, "overstrike-limit", decoder->place,
                     "Changes of font take more than 4 MiB on one page, so each of its later lines "
                     "keeps to one font. Check the job's CME and FONTINDEX.");
    decoder->press.stacker.dresser.crowded = false;
}

static void print_block(struct decoder *decoder, struct deblocker *deblocker,
                        const struct block *block)
{
    decoder->place = block->place;
    decoder->press.report.damaged |= block->fault || block->cut || block->after_gap;
    decoder->sample_errors &= !decoder->press.report.damaged;
    records_split(deblocker, block);
    check_limits(decoder);
}

static void print_file(struct decoder *decoder, const struct layout *layout)
{
    const struct description *description = decoder->description;
    struct press *press = &decoder->press;
    struct deblocker deblocker = {
        .layout = layout,
        .findings = decoder->findings,
        .emit = print_record,
        .context = decoder,
    };
    struct place place = sample_block(&decoder->sample, 0).place;
    if (layout->unframed && (description->bselect.first || description->bdelete.first))
        note_once(decoder->findings, "not-honoured", place,
                  "BSELECT and BDELETE are not honoured, since this input has no blocks.");
    struct report report = name_report(decoder, volume_at(decoder, place.volume));
    uint64_t before = press->stacker.pages;
    press_begin_file(press, layout, &report);
    press->stacker.bookmark[0] = '\0';
    mark_volume(decoder, place.volume);

    struct block block;
    for (size_t i = 0; i < sample_count(&decoder->sample) && !decoder->tape.refused; i++) {
        /* The sample was sifted before any DJDE could change the job. */
        block = sample_block(&decoder->sample, i);
        if (layout->unframed || description_selects_same_blocks(description, &press->now) ||
            is_selected(decoder, &block))
            print_block(decoder, &deblocker, &block);
    }
    while (!decoder->sample.whole && next_block(decoder, &block))
        print_block(decoder, &deblocker, &block);
    press->carriage.page.text.failed |= !records_finish(&deblocker);
    /* What no block accounts for was found at the end of the file, by its audit. */
    press->report.damaged |= decoder->sample_errors && decoder->sample.whole;
    sorter_print_rest(&decoder->sorter, press);
    press_end_file(press);

    struct map_file *file = tape_file(&decoder->tape);
    file->records = deblocker.records;
    file->pages = press->stacker.pages - before;
    file->status = file->pages ? "print" : "blank";
    file->reading = (struct claim){layout->structure->format, 0, layout->length, layout->prefix};
    file->pcc = description->jde ? NULL : layout->pcc->name;
    file->ascii = charset_is_ascii(layout->charset);
    survey_describe(layout, file->read_as, sizeof file->read_as);
    if (description->volume.plabel && file->pages > 0)
        tray_print_labels(press, volume_at(decoder, place.volume), file);
    check_limits(decoder);
}

/* The file is still audited. */
static void pass_file(struct decoder *decoder, const char *status)
{
    tape_file(&decoder->tape)->status = status;
    for (struct block block; !decoder->sample.whole && next_block(decoder, &block);)
        continue;
}

static void take_sample(struct decoder *decoder)
{
    struct sample *sample = &decoder->sample;
    while (sample_weight(sample) < SAMPLE_WEIGHT && !sample->whole) {
        struct block block;
        sample->whole = !next_block(decoder, &block);
        if (!sample->whole && !sample_add(sample, &block)) {
            error_format(&decoder->tape.error, 0, "out of memory");
            tape_fail(&decoder->tape);
        }
    }
}

static void note_unprinted(struct decoder *decoder, const struct survey *survey,
                           enum verdict verdict)
{
    const struct map_file *file = tape_file(&decoder->tape);
    struct place place = sample_block(&decoder->sample, 0).place;
    char called[sizeof file->name + 8] = "";
    if (file->name[0])
        text_format(called, sizeof called, " ('%s')", file->name);
    if (verdict == VERDICT_NOT_PRINT) {
        note_warning(decoder->findings, "not-print-data", place,
                     "File %u%s is skipped: %s. To print it all the same, give --file %u.",
                     file->number, called, survey->why.message, file->number);
        return;
    }
    /* For someone who is only looking, nothing is wrong with the tape. */
    decoder->undecided |= decoder->press.stacker.sink != NULL;
    findings_add(decoder->findings, decoder->press.stacker.sink ? SEVERITY_ERROR : SEVERITY_WARNING,
                 "undecided", place, "File %u%s cannot be printed: %s", file->number, called,
                 survey->why.message);
}

static bool is_expected_name(const char *expected, const char *name)
{
    size_t length = strlen(expected);
    if (length > LABEL_NAME_SIZE && strlen(name) == LABEL_NAME_SIZE)
        expected += length - LABEL_NAME_SIZE;
    return strcasecmp(expected, name) == 0;
}

void decoder_read_file(struct decoder *decoder)
{
    const struct description *description = decoder->description;
    const struct map_file *file = tape_file(&decoder->tape);
    struct survey survey = {
        .description = description,
        .tape = &decoder->tape,
        .sample = &decoder->sample,
        .framing = decoder->tape.reel.image.container->framing,
        .labels = decoder->tape.label_code,
        .charset = named_code(decoder),
        .findings = decoder->findings,
        .forced = text_lists(description->asked.files, file->number),
    };
    sample_clear(&decoder->sample);
    if (description->asked.files[0] && !survey.forced) {
        pass_file(decoder, "not-selected");
        return;
    }
    decoder->found_expected |= is_expected_name(description->asked.expect_file, file->name);

    uint64_t errors = decoder->findings->errors;
    take_sample(decoder);
    decoder->sample_errors = decoder->findings->errors > errors;
    if (sample_count(&decoder->sample) == 0 || decoder->tape.failed) {
        pass_file(decoder, "empty");
        return;
    }
    enum verdict verdict = decoder->choice.host->survey(&survey);
    /* Text with no carriage control is what another host's records look like, too. */
    if (decoder->choice.candidates[0] && !survey.forced && !description->asked.pcc &&
        !description->asked.record.format &&
        (verdict != VERDICT_PRINT || !survey.layout.pcc->has_byte)) {
        verdict = VERDICT_UNDECIDED;
        error_format(&survey.why, 0,
                     "it bears no host's signature, and is not plain line data. %s; or "
                     "give --file %u to print it as it is.",
                     decoder->choice.candidates, file->number);
    }
    if (verdict == VERDICT_PRINT) {
        print_file(decoder, &survey.layout);
    } else {
        note_unprinted(decoder, &survey, verdict);
        pass_file(decoder, verdict == VERDICT_NOT_PRINT ? "not-print-data" : "undecided");
    }
}
