#include "trial.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/text.h"
#include "jsl/deck.h"
#include "jsl/ticket.h"
#include "render/document.h"
#include "report/decode.h"

enum { VOLUMES_MAX = 4, COPIES_MAX = 2, HEAD_ONE_IN = 8, HEAD_TRIES = 4, HEAD_GROWTH = 64 };

const struct limits trial_limits = {{
    [LIMIT_UNPACKED_SIZE] = 1 << 20,
    [LIMIT_PAGES] = 300,
    [LIMIT_OUTPUT_SIZE] = 1 << 20,
}};

static const struct format *const formats[] = {&format_text, &format_pdf, &format_postscript,
                                               &format_pcl};

struct trial {
    struct shelf shelf;
    struct description description;
    struct style style;
    int volumes[VOLUMES_MAX];
    size_t volume_count;

    FILE *out;
    size_t format_count;
    struct document documents[COUNT_OF(formats)];
    struct findings findings;
};

static struct bytes take_until(struct bytes *rest, uint8_t end)
{
    struct bytes taken = bytes_slice(*rest, 0, bytes_find(*rest, end));
    *rest = bytes_from(*rest, taken.size + 1);
    return taken;
}

/* False if `name` is no key of a style. A font is a path, which an input must not choose. */
static bool set_style(struct style *style, const char *name, const char *value)
{
    for (const struct style_key *key = style_keys; key->name; key++) {
        if (strcmp(key->name, name) == 0 && strcmp(name, "font") != 0)
            return key->set(style, value, &(struct error){""});
    }
    return false;
}

static bool read_options(struct bytes lines, struct ticket *ticket, struct style *style)
{
    json_t *options = json_object();
    while (lines.size > 0) {
        struct bytes line = take_until(&lines, '\n');
        struct bytes key = take_until(&line, '=');
        char name[32];
        char value[300];
        text_format(name, sizeof name, "%.*s", (int)key.size, (const char *)key.data);
        text_format(value, sizeof value, "%.*s", (int)line.size, (const char *)line.data);
        if (!set_style(style, name, value))
            json_object_set_new(options, name, json_string(value));
    }
    bool ok = ticket_parse(ticket, options, &(struct error){""});
    json_decref(options);
    return ok;
}

/* Takes the options and the JSL off the input. The shelf must be closed in any case. */
static bool describe(struct trial *trial, struct bytes *input)
{
    static json_t *shipped;
    shipped = shipped ? shipped : shelf_shipped();
    struct bytes options = take_until(input, 0);
    struct bytes jsl = take_until(input, 0);
    struct ticket ticket;
    struct error error;
    struct buffer deck = {0};
    bool ok = read_options(options, &ticket, &trial->style) &&
              (jsl.size == 0 || deck_tidy(jsl, &deck, &error)) &&
              shelf_open(&trial->shelf, json_incref(shipped),
                         jsl.size ? buffer_string(&deck) : NULL, &error) &&
              ticket_describe(&ticket, &trial->shelf, &trial->description, &error);
    buffer_free(&deck);
    return ok;
}

static void add_volume(struct trial *trial, struct bytes image)
{
    int fd = memfd_create("volume", MFD_CLOEXEC);
    REQUIRE(fd >= 0 && write(fd, image.data, image.size) == (ssize_t)image.size);
    trial->volumes[trial->volume_count++] = fd;
}

static void put_word(struct buffer *image, size_t word)
{
    uint8_t bytes[] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16),
                       (uint8_t)(word >> 24)};
    buffer_append(image, bytes, sizeof bytes);
}

static void put_block(struct buffer *image, struct bytes data, bool flagged)
{
    size_t word = data.size | (size_t)flagged << 31;
    put_word(image, word);
    buffer_append(image, data.data, data.size);
    buffer_append(image, "", data.size % 2);
    put_word(image, word);
}

/* Mutation alone would hardly ever end a set with an empty volume. */
enum { EMPTY_VOLUME_ONE_IN = 7 };

/* As SIMH images, which can hold all that a tape can. */
static void add_tape(struct trial *trial, struct bytes body)
{
    struct bytes escape = bytes_of(TRIAL_ESCAPE);
    struct buffer image = {0};
    bool ends_empty = body.size % EMPTY_VOLUME_ONE_IN == 0;
    while (body.size > 0) {
        const uint8_t *found = memmem(body.data, body.size, escape.data, escape.size);
        size_t size = found ? (size_t)(found - body.data) : body.size;
        uint8_t kind = bytes_at(body, size + escape.size);
        if (size > 0)
            put_block(&image, bytes_slice(body, 0, size), kind == 'E');
        if (kind == 'M')
            put_word(&image, 0);
        if (kind == 'V' && trial->volume_count + 1 < VOLUMES_MAX) {
            add_volume(trial, buffer_bytes(&image));
            image.size = 0;
        }
        body = bytes_from(body, size + escape.size + 1);
    }
    add_volume(trial, buffer_bytes(&image));
    if (ends_empty && trial->volume_count < VOLUMES_MAX)
        add_volume(trial, bytes_of(""));
    buffer_free(&image);
    text_copy(trial->description.asked.tape.container,
              sizeof trial->description.asked.tape.container, "simh");
}

static void require_json(json_t *value)
{
    REQUIRE(value != NULL);
    json_decref(value);
}

static bool begin_report(void *context, const struct report *report, struct error *error)
{
    struct trial *trial = context;
    require_json(report_json(report));
    for (size_t i = 0; i < trial->format_count; i++) {
        struct document *document = &trial->documents[i];
        REQUIRE(document->state == NULL);
        *document = (struct document){
            .plan = {formats[i], &trial->style, .findings = &trial->findings,
                     .copies = report->copies < COPIES_MAX ? report->copies : COPIES_MAX},
            .out = trial->out,
        };
        REQUIRE(document_sink(document).begin(document, report, error));
    }
    return true;
}

static bool take_page(void *context, const struct page *page, struct error *error)
{
    struct trial *trial = context;
    for (size_t i = 0; i < page_strike_count(page); i++) {
        const struct strike *strike = page_strike(page, i);
        REQUIRE(strike->size > 0 && page_text(page, strike).size == strike->size);
        REQUIRE(strike->line >= (i ? page_strike(page, i - 1)->line : 1));
        REQUIRE(strike->line <= page->last_line);
    }
    for (size_t i = 0; i < trial->format_count; i++)
        REQUIRE(document_sink(&trial->documents[i]).page(&trial->documents[i], page, error));
    return true;
}

static bool end_report(void *context, const struct report *report, struct error *error)
{
    struct trial *trial = context;
    for (size_t i = 0; i < trial->format_count; i++) {
        struct document *document = &trial->documents[i];
        REQUIRE(document_sink(document).end(document, report, error));
        REQUIRE(document_finish(document, error));
        document_release(document);
    }
    return true;
}

static void decode_trial(struct trial *trial)
{
    char names[VOLUMES_MAX][32];
    const char *paths[VOLUMES_MAX];
    for (size_t i = 0; i < trial->volume_count; i++) {
        text_format(names[i], sizeof names[i], "/proc/self/fd/%d", trial->volumes[i]);
        paths[i] = names[i];
    }
    struct sink sink = {begin_report, take_page, end_report, trial,
                        formats[trial->format_count - 1]->can_show};
    struct decode_request request = {
        .paths = paths,
        .path_count = trial->volume_count,
        .description = &trial->description,
        .shelf = &trial->shelf,
        .scratch = P_tmpdir,
        .sink = &sink,
        .limits = &trial_limits,
    };
    struct decode_result result;
    decode(&request, &result);
    REQUIRE(result.outcome != OUTCOME_FAILED);
    REQUIRE((result.outcome == OUTCOME_CLEAN) == (result.findings.errors == 0));
    REQUIRE(trial->documents[0].state == NULL);
    require_json(map_json(&result.map));
    require_json(findings_json(&result.findings));
    require_json(findings_json(&trial->findings));
    decode_result_free(&result);
}

void trial_run(struct bytes input, struct trial_plan plan)
{
    static FILE *nowhere;
    nowhere = nowhere ? nowhere : fopen("/dev/null", "we");
    struct trial trial = {.out = nowhere, .format_count = plan.all_formats ? COUNT_OF(formats) : 1};
    char *host = trial.description.volume.host;
    if (describe(&trial, &input)) {
        if (plan.host && trial.description.jde && host_find(host) != plan.host)
            text_format(host, sizeof trial.description.volume.host, "%.*s",
                        (int)strcspn(plan.host->keywords, " "), plan.host->keywords);
        (plan.body_is_image ? add_volume : add_tape)(&trial, input);
        decode_trial(&trial);
    }
    for (size_t i = 0; i < trial.volume_count; i++)
        close(trial.volumes[i]);
    findings_free(&trial.findings);
    shelf_close(&trial.shelf);
}

static bool is_valid(struct bytes input)
{
    struct trial trial = {0};
    bool valid = describe(&trial, &input);
    shelf_close(&trial.shelf);
    return valid;
}

size_t trial_mutate(uint8_t *data, size_t size, size_t room, unsigned seed,
                    size_t (*mutate)(uint8_t *data, size_t size, size_t room))
{
    struct bytes body = {data, size};
    take_until(&body, 0);
    take_until(&body, 0);
    size_t head = size - body.size;
    if (body.size == 0 || size > room)
        return LLVMFuzzerMutate(data, size, room);

    for (int i = 0; i < HEAD_TRIES && seed % HEAD_ONE_IN == 0; i++) {
        size_t most = size_min(head + HEAD_GROWTH, room - body.size);
        uint8_t *other = malloc(most);
        REQUIRE(other != NULL);
        memcpy(other, data, head);
        size_t changed = LLVMFuzzerMutate(other, head, most);
        bool valid = is_valid((struct bytes){other, changed});
        if (valid) {
            memmove(data + changed, body.data, body.size);
            memcpy(data, other, changed);
        }
        free(other);
        if (valid)
            return changed + body.size;
    }
    return head + mutate(data + head, body.size, room - head);
}
