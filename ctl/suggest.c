/* spoolctl jsl suggest */
#include <ctype.h>

#include "base/text.h"
#include "local.h"
#include "view.h"

enum { USUAL_COLUMNS = 132, PREFIX_MAX = 16 };

/* What only the pages show. */
struct sighting {
    size_t widest;
    char prefix[PREFIX_MAX + 1]; /* of the first line that looks like a DJDE; "" if none */
    size_t column;               /* of that prefix, from 0 */
};

static void look_for_djde(struct sighting *sighting, struct bytes line)
{
    size_t start = 0;
    while (bytes_at(line, start) == ' ')
        start++;
    struct bytes word = bytes_from(line, start);
    word = bytes_slice(word, 0, bytes_find(word, ' '));
    if (word.size > PREFIX_MAX || !memmem(word.data, word.size, "DJDE", 4) ||
        bytes_find(line, ';') == line.size || bytes_find(line, '=') == line.size)
        return;
    text_format(sighting->prefix, sizeof sighting->prefix, "%.*s", (int)word.size,
                (const char *)word.data);
    sighting->column = start;
}

static bool take_page(void *context, const struct page *page, struct error *error)
{
    (void)error;
    struct sighting *sighting = context;
    sighting->widest = size_max(sighting->widest, page_width(page, INT16_MAX));
    for (size_t i = 0; i < page_strike_count(page) && !sighting->prefix[0]; i++)
        look_for_djde(sighting, page_text(page, page_strike(page, i)));
    return true;
}

static bool take_report(void *context, const struct report *report, struct error *error)
{
    (void)context;
    (void)report;
    (void)error;
    return true;
}

static void write_form(struct buffer *out, const struct vfu *vfu)
{
    buffer_text(out, "FORM1:  VFU     ");
    unsigned written = 0;
    for (int channel = 0; channel < VFU_CHANNELS; channel++) {
        for (int line = vfu->tof; line <= vfu->bof; line++) {
            if (vfu->stops[line] >> channel & 1)
                buffer_printf(out, "ASSIGN=(%d,%d),%s", channel, line,
                              ++written % 3 ? " " : "\n                ");
        }
    }
    buffer_printf(out, "TOF=%d, BOF=%d;\n", vfu->tof, vfu->bof);
}

static void write_records(struct buffer *out, const struct map_file *file)
{
    const struct claim *reading = &file->reading;
    size_t longest = size_max(file->longest, (size_t)(file->blksize > 0 ? file->blksize : 0));
    if (reading->format && longest > 0)
        buffer_printf(out, "        BLOCK   LENGTH=%zu%s", longest,
                      reading->format == 'V' || reading->prefix ? "" : ";\n");
    if (reading->format == 'V' && longest > 0)
        buffer_text(out, ", LTHFLD=2, PREAMBLE=4;\n");
    else if (reading->format && reading->prefix && longest > 0)
        buffer_printf(out, ", PREAMBLE=%zu;\n", reading->prefix);

    if (reading->format == 'F')
        buffer_printf(out, "        RECORD  STRUCTURE=FB, LENGTH=%zu;\n", reading->length);
    else if (reading->format == 'V' && longest > 0)
        buffer_text(out, "        RECORD  STRUCTURE=VB, LTHFLD=2, PREAMBLE=4;\n");
    else if (reading->format == 'D')
        buffer_text(out, "        RECORD  STRUCTURE=VB, LTHFLD=4, FORMAT=DEC, PREAMBLE=4;\n");
    else if (reading->format == 'U')
        buffer_text(out, "        RECORD  STRUCTURE=U;\n");
}

static void write_job(struct buffer *out, const struct map_file *file,
                      const struct sighting *sighting)
{
    size_t offset = strcmp(file->pcc, pcc_none.name) != 0;
    char pcc[16];
    text_copy(pcc, sizeof pcc, file->pcc);
    for (char *at = pcc; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    buffer_printf(out, "        VOLUME  CODE=%s;\n", file->ascii ? "ASCII" : "EBCDIC");
    /* Spanned decimal records can be left only to the label or the data. */
    if (file->reading.format != 'S')
        write_records(out, file);
    buffer_printf(out, "        LINE    PCCTYPE=%s, DATA=(%zu,%zu), VFU=FORM1;\n", pcc, offset,
                  size_max(sighting->widest, USUAL_COLUMNS));
    if (!sighting->prefix[0])
        return;
    buffer_text(out, "        IDEN    PREFIX='");
    for (const char *at = sighting->prefix; *at; at++)
        buffer_printf(out, "%c%.*s", *at, *at == '#' || *at == '\'', at);
    buffer_printf(out, "', OFFSET=%zu, SKIP=%zu;\n", offset + sighting->column,
                  offset + sighting->column + utf8_length(bytes_of(sighting->prefix)));
}

/* One job for each way in which a file is read. False if no file prints. */
static bool write_library(struct buffer *out, const struct map *map, const struct local *local,
                          const struct sighting *sighting)
{
    const struct map_volume *volume = BUFFER_ITEMS(&map->volumes, const struct map_volume);
    const struct map_file *files = BUFFER_ITEMS(&map->files, const struct map_file);
    json_t *seen = json_object();
    buffer_text(out, "/* What 'spoolctl jsl suggest' detected, as a start. */\nSUGGST: JDL;\n");
    write_form(out, &local->description.line.vfu);
    buffer_printf(out, "        VOLUME  HOST=IBMOS, LABEL=%s;\n        ACCT    USER=NONE;\n",
                  !volume->labelled                   ? "NONE"
                  : strcmp(volume->host, "ansi") == 0 ? "ANSI"
                                                      : "STANDARD");
    for (size_t i = 0; i < BUFFER_COUNT(&map->files, struct map_file); i++) {
        if (files[i].pages == 0 || !files[i].pcc || json_object_get(seen, files[i].read_as))
            continue;
        char name[24] = "DFLT:";
        if (json_object_size(seen) > 0)
            text_format(name, sizeof name, "FILE%u:", files[i].number);
        buffer_printf(out, "\n%-7s JOB;    /* file %u: %s */\n", name, files[i].number,
                      files[i].read_as);
        write_job(out, &files[i], sighting);
        json_object_set_new(seen, files[i].read_as, json_true());
    }
    buffer_text(out, "END;\n");
    bool any = json_object_size(seen) > 0;
    json_decref(seen);
    return any;
}

/* Another host has a library of its own, whose job for this tape becomes DFLT. */
static void write_shipped(struct buffer *out, const struct shelf *shelf,
                          const struct map_volume *volume)
{
    const char *file = json_text_at(json_object_get(shelf->contents, "libraries"), volume->library);
    const char *deck = json_text_at(json_object_get(shelf->contents, "files"), file);
    char label[48];
    text_format(label, sizeof label, "\n%s:", volume->job);
    const char *job = strstr(deck, label);
    const char *usual = strstr(deck, "\nDFLT:");
    buffer_printf(
        out,
        "/* The built-in library %s. Its job %s suits this tape, and is called DFLT here. */\n",
        volume->library, volume->job);
    for (const char *at = deck; *at; at++) {
        if (job && job != usual && (at == job || at == usual)) {
            buffer_text(out, at == job ? "\nDFLT" : "\nUSUAL");
            at = strchr(at, ':');
        }
        buffer_append(out, at, 1);
    }
}

static enum exit_status suggest(struct invocation *invocation, struct local *local)
{
    if (local->description.jde)
        return complain(EXIT_REFUSED,
                        "jsl suggest starts from the tape alone; leave out --jdl and --jde");
    struct sighting sighting = {0};
    struct sink sink = {take_report, take_page, take_report, &sighting, NULL};
    struct decode_result result;
    enum exit_status status = local_decode(invocation, local, &sink, &result);
    struct buffer jsl = {0};
    const struct map_volume *volume = BUFFER_ITEMS(&result.map.volumes, const struct map_volume);
    if (result.pages > 0 && volume->library)
        write_shipped(&jsl, &local->shelf, volume);
    else if (result.pages == 0 || !write_library(&jsl, &result.map, local, &sighting))
        status =
            complain(EXIT_REFUSED, "nothing on the tape prints, so there is nothing to suggest");

    json_t *answer = json_pack(
        "{so so}", "jsl", status == EXIT_REFUSED ? json_null() : json_string(buffer_string(&jsl)),
        "findings", findings_json(&result.findings));
    if (invocation->json) {
        status = view_json(answer, status);
    } else {
        view_findings(stderr, json_object_get(answer, "findings"));
        (void)fputs(json_text_at(answer, "jsl"), stdout);
    }
    json_decref(answer);
    buffer_free(&jsl);
    decode_result_free(&result);
    return status;
}

static enum exit_status run(struct invocation *invocation)
{
    return local_run(invocation, suggest);
}

const struct command command_jsl_suggest = {
    .name = "jsl suggest",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = OPERANDS_ANY,
    .summary = "Write JSL for what is detected on a tape, as a start",
    .detail = "\n"
              "Example:\n"
              "  spoolctl jsl suggest reel.aws > room.jsl\n",
    .ticket_scopes = TICKET_READING,
    .takes_limits = true,
    .run = run,
};
