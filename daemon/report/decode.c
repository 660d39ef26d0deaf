#include "report/decode.h"

#include "base/text.h"
#include "report/decoder.h"
#include "tape/unpack.h"

static bool load_charsets(struct decoder *decoder, struct error *error)
{
    const char *codepage = decoder->description->asked.codepage;
    return charset_load(&decoder->ascii, charset_default(CODE_ASCII), error) &&
           charset_load(&decoder->ebcdic, charset_default(CODE_EBCDIC), error) &&
           (!codepage[0] || charset_load(&decoder->asked, codepage, error));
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
            decoder_read_file(decoder);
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
