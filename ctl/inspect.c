/* spoolctl inspect */
#include <inttypes.h>

#include "base/text.h"
#include "local.h"
#include "view.h"

static void add_field(struct buffer *line, const json_t *object, const char *key)
{
    if (json_text_at(object, key)[0])
        buffer_printf(line, ", %s %s", key, json_text_at(object, key));
}

static void show_labels(const json_t *owner)
{
    const json_t *labels = json_object_get(owner, "labels");
    for (size_t i = 0; i < json_array_size(labels); i++) {
        const json_t *label = json_array_get(labels, i);
        view_line(stdout, "  %10" PRId64 "  %s", json_number_at(label, "offset"),
                  json_text_at(label, "text"));
    }
}

static void show_volume(const struct invocation *invocation, const json_t *volume, size_t index)
{
    const char *container = json_text_at(volume, "container");
    const char *host = json_text_at(volume, "host");
    struct buffer line = {0};
    buffer_printf(&line, "%s%s", json_is_true(json_object_get(volume, "gzip")) ? "gzipped " : "",
                  container[0] ? container : "unreadable");
    if (host[0])
        buffer_printf(&line, ", %s%s", host,
                      strcmp(host, "ibm") != 0 && strcmp(host, "ansi") != 0 ? "" : " labels");
    add_field(&line, volume, "serial");
    add_field(&line, volume, "owner");
    add_field(&line, volume, "security");
    view_line(stdout, "Volume %zu: %s (%s)", index + 1, invocation->operands[index],
              buffer_string(&line));
    buffer_free(&line);
    if (command_flag(invocation, "labels"))
        show_labels(volume);
}

/* What a file holds, in a few words. */
static json_t *describe_content(const json_t *file)
{
    char text[256];
    const char *read_as = json_text_at(file, "read_as");
    text_format(text, sizeof text, "%s%s", read_as[0] ? read_as : json_text_at(file, "status"),
                json_is_true(json_object_get(file, "past_end")) ? " (past the end)" : "");
    return json_string(text);
}

static void show_tape(const struct invocation *invocation, json_t *tape)
{
    static const struct column columns[] = {
        {">FILE", "number"},
        {"NAME", "name"},
        {"CREATED", "created"},
        {"RECFM", "recfm"},
        {">LRECL", "lrecl"},
        {">BLKSIZE", "blksize"},
        {">BLOCKS", "blocks"},
        {">TRAILER", "trailer_blocks"},
        {">PAGES", "pages"},
        {"READ AS", "content"},
        {0},
    };
    size_t index;
    json_t *item;
    json_t *files = json_object_get(tape, "files");
    json_array_foreach (json_object_get(tape, "volumes"), index, item)
        show_volume(invocation, item, index);
    json_array_foreach (files, index, item)
        json_object_set_new(item, "content", describe_content(item));
    if (json_array_size(files) > 0)
        putchar('\n');
    view_table(stdout, columns, files);
    json_array_foreach (files, index, item) {
        if (command_flag(invocation, "labels") &&
            json_array_size(json_object_get(item, "labels"))) {
            printf("\nLabels of file %zu:\n", index + 1);
            show_labels(item);
        }
    }
    const json_t *findings = json_object_get(tape, "findings");
    puts(json_array_size(findings) ? "" : "\nNo findings.");
    view_findings(stdout, findings);
}

static enum exit_status inspect(struct invocation *invocation, struct local *local)
{
    struct decode_result result;
    enum exit_status status = local_decode(invocation, local, NULL, &result);
    json_t *tape = map_json(&result.map);
    json_put(&tape, "findings", findings_json(&result.findings));
    if (invocation->json)
        status = view_json(tape, status);
    else
        show_tape(invocation, tape);
    json_decref(tape);
    decode_result_free(&result);
    return status;
}

static enum exit_status run(struct invocation *invocation)
{
    return local_run(invocation, inspect);
}

const struct command command_inspect = {
    .name = "inspect",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = OPERANDS_ANY,
    .summary = "Map a tape: its volumes, its files, and what is wrong with it",
    .detail = "BLOCKS is what was counted, and TRAILER what the labels claim.\n"
              "\n"
              "Examples:\n"
              "  spoolctl inspect reel.tap\n"
              "  spoolctl inspect --labels --past-end vol1.het vol2.het\n"
              "  xz -dc reel.tap.xz | spoolctl inspect --json -\n",
    .flags = (const struct flag[]){{"labels", NULL, "show each label, with its offset"},
                                   LOCAL_JSL_FLAG,
                                   {0}},
    .ticket_scopes = TICKET_READING,
    .takes_limits = true,
    .run = run,
};
