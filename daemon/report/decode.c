#include "report/decode.h"

#include <strings.h>

#include "base/text.h"
#include "host/host.h"
#include "report/line.h"

/* How much of each file is looked at before deciding how to read it. */
#define SAMPLE_WEIGHT ((size_t)256 * 1024)

/* HDR1 keeps only the end of a longer name. */
enum { LABEL_NAME_SIZE = 17 };

struct decoder {
    const struct description *description;
    struct findings *findings;
    struct charset ascii;
    struct charset ebcdic;
    struct charset asked;
    struct tape tape;
    const struct host *host;
    struct sample sample;
    struct stacker stacker;
    struct carriage carriage;
    struct typesetter typesetter;
    uint32_t volume; /* that the last block printed came from */
    bool found_expected;
    bool undecided;
};

static bool load_charsets(struct decoder *decoder, struct error *error)
{
    const char *codepage = decoder->description->volume.codepage;
    return charset_load(&decoder->ascii, charset_default(CODE_ASCII), error) &&
           charset_load(&decoder->ebcdic, charset_default(CODE_EBCDIC), error) &&
           (!codepage[0] || charset_load(&decoder->asked, codepage, error));
}

static const struct map_volume *volume_at(const struct decoder *decoder, uint32_t number)
{
    return BUFFER_ITEMS(&decoder->tape.map->volumes, const struct map_volume) + number - 1;
}

/* Bookmarks the page on which the report reaches a volume. */
static void mark_volume(struct decoder *decoder, uint32_t volume)
{
    struct stacker *stacker = &decoder->stacker;
    const char *serial = volume_at(decoder, volume)->serial;
    if (!stacker->bookmark[0])
        text_format(stacker->bookmark, sizeof stacker->bookmark, "%s%s%s", stacker->report.name,
                    serial[0] ? ", volume " : "", serial);
    decoder->volume = volume;
}

static void name_report(struct decoder *decoder)
{
    const struct description *description = decoder->description;
    const struct map_file *file = tape_file(&decoder->tape);
    uint32_t volume = sample_block(&decoder->sample, 0).place.volume;
    const char *serial = volume_at(decoder, volume)->serial;
    struct report *report = &decoder->stacker.report;
    *report = (struct report){
        .file = file->number,
        .kind = "data",
        .copies = description->output.copies,
        .paper = description->output.paper,
    };
    const char *name = file->name[0] ? file->name : description->name;
    text_copy(report->name, sizeof report->name, name[0] ? name : "report");
    text_format(report->subject, sizeof report->subject, "File %u%s%s%s%s", file->number,
                serial[0] ? " of volume " : "", serial, file->created[0] ? ", created " : "",
                file->created);
    decoder->stacker.bookmark[0] = '\0';
    mark_volume(decoder, volume);
}

static void print_record(void *context, const struct record *record)
{
    struct decoder *decoder = context;
    line_print(&decoder->typesetter, record);
    /* After the record, because its skip may only now have finished the page before. */
    if (record->place.volume != decoder->volume)
        mark_volume(decoder, record->place.volume);
}

static bool next_block(struct decoder *decoder, struct block *block)
{
    if (decoder->stacker.failed)
        tape_fail(&decoder->tape);
    return decoder->host->labels->read_block(&decoder->tape, block);
}

static void print_file(struct decoder *decoder, const struct layout *layout)
{
    struct deblocker deblocker = {
        .layout = layout,
        .findings = decoder->findings,
        .emit = print_record,
        .context = decoder,
    };
    name_report(decoder);
    decoder->typesetter.layout = layout;
    carriage_start(&decoder->carriage, &decoder->description->line.vfu, layout->pcc);

    struct block block;
    for (size_t i = 0; i < sample_count(&decoder->sample); i++) {
        block = sample_block(&decoder->sample, i);
        records_split(&deblocker, &block);
    }
    while (!decoder->sample.whole && next_block(decoder, &block))
        records_split(&deblocker, &block);
    decoder->carriage.page.text.failed |= !records_finish(&deblocker);

    uint64_t before = decoder->stacker.pages - decoder->stacker.report.pages;
    carriage_finish(&decoder->carriage);
    struct map_file *file = tape_file(&decoder->tape);
    file->records = deblocker.records;
    file->pages = decoder->stacker.pages - before;
    file->status = file->pages ? "print" : "blank";
    survey_describe(layout, file->read_as, sizeof file->read_as);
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
    decoder->undecided |= decoder->stacker.sink != NULL;
    findings_add(decoder->findings, decoder->stacker.sink ? SEVERITY_ERROR : SEVERITY_WARNING,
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

static void decode_file(struct decoder *decoder)
{
    const struct description *description = decoder->description;
    const struct map_file *file = tape_file(&decoder->tape);
    struct survey survey = {
        .description = description,
        .tape = &decoder->tape,
        .sample = &decoder->sample,
        .framing = decoder->tape.reel.image.container->framing,
        .labels = decoder->tape.label_code,
        .charset = decoder->asked.name[0] ? &decoder->asked : NULL,
        .findings = decoder->findings,
        .forced = description_names_file(description, file->number),
    };
    sample_clear(&decoder->sample);
    if (description->volume.files[0] && !survey.forced) {
        pass_file(decoder, "not-selected");
        return;
    }
    decoder->found_expected |= is_expected_name(description->volume.expect_file, file->name);

    take_sample(decoder);
    if (sample_count(&decoder->sample) == 0 || decoder->tape.failed) {
        pass_file(decoder, "empty");
        return;
    }
    enum verdict verdict = decoder->host->survey(&survey);
    if (verdict == VERDICT_PRINT) {
        print_file(decoder, &survey.layout);
    } else {
        note_unprinted(decoder, &survey, verdict);
        pass_file(decoder, verdict == VERDICT_NOT_PRINT ? "not-print-data" : "undecided");
    }
}

/* False if the tape does not have what was asked of it. */
static bool check_selection(struct decoder *decoder)
{
    const struct description *description = decoder->description;
    const struct buffer *files = &decoder->tape.map->files;
    size_t count = BUFFER_COUNT(files, struct map_file);
    if (description->volume.expect_file[0] && !decoder->found_expected) {
        note_error(decoder->findings, "wrong-file", (struct place){0},
                   "Expected a file called '%s', but %s '%s'. Give the right tape, or change "
                   "--expect-file.",
                   description->volume.expect_file,
                   count > 1 ? "none of those to be printed is; the tape's first is" : "found",
                   count ? BUFFER_ITEMS(files, const struct map_file)->name : "");
        return false;
    }
    int64_t first;
    int64_t last;
    for (const char *list = description->volume.files;
         description_next_range(&list, &first, &last);) {
        if ((size_t)last <= count)
            continue;
        note_error(decoder->findings, "no-such-file", (struct place){0},
                   "File %lld was asked for, but the tape has %zu. See them with 'spoolctl "
                   "inspect'; files past the logical end need --past-end.",
                   (long long)last, count);
        return decoder->stacker.reports > 0;
    }
    return true;
}

static bool is_readable(const struct map *map)
{
    for (size_t i = 0; i < BUFFER_COUNT(&map->volumes, struct map_volume); i++) {
        if (BUFFER_ITEMS(&map->volumes, const struct map_volume)[i].container)
            return true;
    }
    return false;
}

static enum outcome conclude(struct decoder *decoder, struct decode_result *result)
{
    if (decoder->stacker.failed)
        return OUTCOME_FAILED;
    if (decoder->tape.failed) {
        result->error = decoder->tape.error;
        return OUTCOME_FAILED;
    }
    if (decoder->tape.refused || !is_readable(&result->map) || !check_selection(decoder) ||
        (decoder->undecided && decoder->stacker.reports == 0))
        return OUTCOME_REFUSED;
    result->pages = decoder->stacker.pages;
    if (decoder->stacker.reports == 0)
        note_warning(decoder->findings, "nothing-to-print", (struct place){0},
                     "There is nothing to print. 'spoolctl inspect' shows what the tape holds.");
    return decoder->findings->errors ? OUTCOME_DAMAGED : OUTCOME_CLEAN;
}

void decode(const struct decode_request *request, struct decode_result *result)
{
    *result = (struct decode_result){.outcome = OUTCOME_FAILED};
    struct decoder decoder = {
        .description = request->description,
        .findings = &result->findings,
        .tape = {.paths = request->paths,
                 .path_count = request->path_count,
                 .options = &request->description->volume.tape,
                 .ascii = &decoder.ascii,
                 .ebcdic = &decoder.ebcdic,
                 .findings = &result->findings,
                 .map = &result->map,
                 .progress = request->progress,
                 .context = request->context},
        .stacker = {.sink = request->sink, .error = &result->error},
        .carriage = {.stacker = &decoder.stacker},
        .typesetter = {.carriage = &decoder.carriage,
                       .findings = &result->findings,
                       .can_show = request->sink ? request->sink->can_show : NULL},
    };
    if (!load_charsets(&decoder, &result->error))
        return;

    while (tape_mount(&decoder.tape)) {
        decoder.host = host_recognise(&decoder.tape);
        decoder.host->labels->open_volume(&decoder.tape);
        while (decoder.host->labels->open_file(&decoder.tape))
            decode_file(&decoder);
    }
    tape_close(&decoder.tape);
    result->outcome = conclude(&decoder, result);

    sample_free(&decoder.sample);
    stacker_free(&decoder.stacker);
    page_free(&decoder.carriage.page);
    typeset_free(&decoder.typesetter);
}

void decode_result_free(struct decode_result *result)
{
    map_free(&result->map);
    findings_free(&result->findings);
}
