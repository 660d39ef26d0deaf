#include "report/decode.h"

#include <strings.h>

#include "base/text.h"
#include "host/host.h"
#include "report/sorter.h"
#include "tape/unpack.h"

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
    const struct description *given;
    struct description chosen; /* from a built-in library, for the host that was recognised */
    struct shelf shipped;
    struct host_choice choice;
    const struct label_scheme *labels;
    struct buffer unpacked;
    struct sorter sorter;
    struct sample sample;
    struct press press;
    uint32_t volume;    /* that the last block printed came from */
    struct place place; /* of that block */
    bool found_expected;
    bool undecided;
};

static bool load_charsets(struct decoder *decoder, struct error *error)
{
    const char *codepage = decoder->description->asked.codepage;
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
    return tape->reel.image.container->framing >= FRAMING_RECORDS ||
           logic_wants_block(&decoder->press, block, code);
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
        if (is_selected(decoder, block))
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
        if (description_selects_same_blocks(description, &press->now) ||
            is_selected(decoder, &block))
            print_block(decoder, &deblocker, &block);
    }
    while (!decoder->sample.whole && next_block(decoder, &block))
        print_block(decoder, &deblocker, &block);
    press->carriage.page.text.failed |= !records_finish(&deblocker);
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

    take_sample(decoder);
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

/* The first number of the list that is beyond `count`, or 0. */
static int64_t first_beyond(const char *list, size_t count)
{
    for (int64_t first, last; text_next_range(&list, &first, &last);) {
        if ((size_t)last > count)
            return last;
    }
    return 0;
}

/* False if the tape does not have what was asked of it. */
static bool check_selection(struct decoder *decoder)
{
    const struct asked *asked = &decoder->description->asked;
    const struct stacker *stacker = &decoder->press.stacker;
    const struct buffer *files = &decoder->tape.map->files;
    size_t count = BUFFER_COUNT(files, struct map_file);
    if (asked->expect_file[0] && !decoder->found_expected) {
        note_error(decoder->findings, "wrong-file", (struct place){0},
                   "Expected a file called '%s', but %s '%s'. Give the right tape, or change "
                   "--expect-file.",
                   asked->expect_file,
                   count > 1 ? "none of those to be printed is; the tape's first is" : "found",
                   count ? BUFFER_ITEMS(files, const struct map_file)->name : "");
        return false;
    }
    long long file = first_beyond(asked->files, count);
    long long report = first_beyond(asked->reports, stacker->data_reports);
    if (file)
        note_error(
            decoder->findings, "no-such-file", (struct place){0},
            "File %lld was asked for, but the tape has %zu. See them with 'spoolctl inspect'; "
            "files past the logical end need --past-end.",
            file, count);
    else if (report)
        note_error(decoder->findings, "no-such-report", (struct place){0},
                   "Report %lld was asked for, but there are %u. Leave out --select-report to see "
                   "them all.",
                   report, stacker->data_reports);
    return (!file && !report) || stacker->reports > 0;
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
    if (decoder->press.stacker.failed)
        return OUTCOME_FAILED;
    if (decoder->tape.failed) {
        result->error = decoder->tape.error;
        return OUTCOME_FAILED;
    }
    if (decoder->tape.refused || !is_readable(&result->map) || !check_selection(decoder) ||
        (decoder->undecided && decoder->press.stacker.reports == 0))
        return OUTCOME_REFUSED;
    result->pages = decoder->press.stacker.pages;
    if (decoder->press.stacker.reports == 0)
        note_warning(decoder->findings, "nothing-to-print", (struct place){0},
                     "There is nothing to print. 'spoolctl inspect' shows what the tape holds.");
    return decoder->findings->errors ? OUTCOME_DAMAGED : OUTCOME_CLEAN;
}

/* Takes the job for the recognised host from its built-in library. */
static bool take_shipped_job(struct decoder *decoder, struct place place)
{
    const struct host_choice *choice = &decoder->choice;
    struct tape *tape = &decoder->tape;
    const struct jde *jde =
        decoder->shipped.contents ||
                shelf_open(&decoder->shipped, shelf_shipped(), NULL, &tape->error)
            ? shelf_find_job(&decoder->shipped, choice->host->library, choice->recognition.job,
                             &tape->error)
            : NULL;
    if (!jde) {
        tape_fail(tape);
        return false;
    }
    decoder->chosen = jde->description;
    decoder->chosen.asked = decoder->given->asked;
    description_obey_asked(&decoder->chosen);
    decoder->description = &decoder->chosen;
    tape_volume(tape)->library = choice->host->library;
    tape_volume(tape)->job = choice->recognition.job;
    note_info(decoder->findings, "guessed-host", place,
              "The tape is read as %s, with --jdl %s --jde %s, because %s.", choice->host->title,
              choice->host->library, choice->recognition.job, choice->recognition.why);
    return true;
}

/* The job's host, or else the one that the volume shows. False if there is none. */
static bool choose_host(struct decoder *decoder)
{
    struct tape *tape = &decoder->tape;
    struct place place = {.volume = tape_peek(tape)->place.volume};
    const struct description *given = decoder->given;
    bool described = given->asked.record.format || given->asked.pcc;
    decoder->description = given;
    if (given->jde || described) {
        decoder->choice = (struct host_choice){.host = host_find(given->volume.host)};
        return true;
    }
    decoder->choice = host_recognise(tape);
    if (!decoder->choice.host) {
        note_error(decoder->findings, "undecided", place, "The tape fits more than one host. %s.",
                   decoder->choice.candidates);
        tape->refused = true;
        return false;
    }
    return !decoder->choice.host->library || take_shipped_job(decoder, place);
}

static bool take_up_volume(struct decoder *decoder)
{
    struct tape *tape = &decoder->tape;
    tape->label_code = NULL;
    if (!choose_host(decoder))
        return false;
    const struct description *job = decoder->description;
    press_set_job(&decoder->press, job);
    memset(tape->state, 0, sizeof tape->state);
    tape->job = job;
    tape->unpack = job->volume.unpack == UNPACK_T4X3 ? unpack_t4x3 : NULL;
    tape_volume(tape)->host = decoder->choice.host->name;
    decoder->labels = decoder->choice.host->prepare(tape);
    if (decoder->labels && job->volume.unpack && !tape->unpack)
        note_error(decoder->findings, "undecided",
                   (struct place){.volume = tape_peek(tape)->place.volume},
                   "The bit order of T4X3H2 can be found only from a Honeywell 200 label. Give "
                   "HOST=H2000, or UNPACK=T4X3.");
    tape->refused |= !decoder->labels || (job->volume.unpack && !tape->unpack);
    return !tape->refused;
}

static void read_volumes(struct decoder *decoder)
{
    if (decoder->given->jde)
        jde_note_warnings(decoder->given->jde, decoder->findings, (struct place){0});
    while (tape_mount(&decoder->tape) && take_up_volume(decoder)) {
        decoder->labels->open_volume(&decoder->tape);
        while (decoder->labels->open_file(&decoder->tape))
            decode_file(decoder);
    }
    tape_close(&decoder->tape);
}

void decode(const struct decode_request *request, struct decode_result *result)
{
    *result = (struct decode_result){.outcome = OUTCOME_FAILED,
                                     .findings.most = limit_value(request->limits, LIMIT_FINDINGS)};
    struct decoder decoder = {
        .description = request->description,
        .given = request->description,
        .sorter.directory = request->scratch,
        .findings = &result->findings,
        .tape = {.paths = request->paths,
                 .image = request->image,
                 .path_count = request->path_count,
                 .options = &request->description->asked.tape,
                 .ascii = &decoder.ascii,
                 .ebcdic = &decoder.ebcdic,
                 .findings = &result->findings,
                 .map = &result->map,
                 .limits = request->limits,
                 .progress = request->progress,
                 .context = request->context},
        .press = {request->description, request->shelf, &result->findings,
                  .ebcdic = &decoder.ebcdic},
    };
    if (!load_charsets(&decoder, &result->error))
        return;
    press_init(&decoder.press, request->sink, request->limits, &result->error);
    read_volumes(&decoder);
    result->outcome = conclude(&decoder, result);
    sample_free(&decoder.sample);
    press_free(&decoder.press);
    shelf_close(&decoder.shipped);
    buffer_free(&decoder.unpacked);
}

void decode_result_free(struct decode_result *result)
{
    map_free(&result->map);
    findings_free(&result->findings);
}
