/* The part of the configuration that says where jobs come from. */
#include <strings.h>

#include "base/text.h"
#include "config/reader.h"

enum { USUAL_SILENCE = 2 };

/* The key that each kind of section cannot do without. */
static const char *const places[INPUT_KINDS] = {
    [INPUT_RAW] = "listen", [INPUT_HERCULES] = "connect", [INPUT_FOLDER] = "path"};

static struct input *find(const struct config *config, enum input_kind kind, const char *name)
{
    for (size_t i = 0; i < BUFFER_COUNT(&config->inputs, struct input); i++) {
        struct input *input = BUFFER_ITEMS(&config->inputs, struct input) + i;
        if (input->kind == kind && strcmp(input->name, name) == 0)
            return input;
    }
    return NULL;
}

static struct input *last_input(const struct config *config)
{
    return BUFFER_ITEMS(&config->inputs, struct input) +
           BUFFER_COUNT(&config->inputs, struct input) - 1;
}

bool config_add_input(struct config *config, enum input_kind kind, const char *name, unsigned line,
                      struct error *error)
{
    struct input input = {.kind = kind, .silence = USUAL_SILENCE, .line = line};
    text_copy(input.name, sizeof input.name, name);
    if (find(config, kind, input.name))
        return fail(error, "there is already a [%s %s]; rename one of them", input_kind_name(kind),
                    name);
    return buffer_append(&config->inputs, &input, sizeof input) || fail_memory(error);
}

bool config_set_listener(struct config *config, enum input_kind kind, const char *value,
                         unsigned line, struct error *error)
{
    struct input *input = find(config, kind, "");
    if (input) {
        *input = *last_input(config);
        config->inputs.size -= sizeof *input;
    }
    return strcasecmp(value, "off") == 0 ||
           (config_add_input(config, kind, "", line, error) &&
            address_parse(&last_input(config)->address, value, error));
}

bool config_set_input(struct config *config, const char *key, const char *value,
                      struct error *error)
{
    struct input *input = last_input(config);
    bool is_place = strcasecmp(key, places[input->kind]) == 0;
    if (!value[0])
        return fail(error, "'%s' has no value; give one, or remove the line", key);
    if (is_place ? input->path[0] || input->address.any.sa_family
                 : json_object_get(input->options, key) != NULL)
        return fail(error, "'%s' is given twice in this section; remove one", key);
    if (is_place)
        return input->kind == INPUT_FOLDER ? files_path(input->path, error, "%s", value)
                                           : address_parse(&input->address, value, error);
    if (input->kind == INPUT_HERCULES && strcasecmp(key, "silence") == 0) {
        return keys_read_seconds(value, &input->silence, error);
    }
    input->options = input->options ? input->options : json_object();
    json_put(&input->options, key, json_string(value));
    struct ticket ticket;
    return (input->options || fail_memory(error)) && ticket_parse(&ticket, input->options, error) &&
           (!ticket.key[0] || fail(error, "a key belongs to one job; remove it"));
}

bool config_check_input(const struct config *config, const struct input *input, struct error *error)
{
    const char *printer = json_text_at(input->options, "printer");
    char text[ADDRESS_TEXT_SIZE];
    if (!input->path[0] && !input->address.any.sa_family)
        return fail(error, "this section needs the key '%s'", places[input->kind]);
    if (printer[0] && !config_find_printer(config, printer))
        return fail(error, "there is no printer '%s'; add its section, or name another", printer);
    return input->kind > INPUT_RAW || config->allowed.size > 0 ||
           address_is_loopback(&input->address) ||
           fail(error,
                "%s is not a loopback address, and nothing authenticates senders; list those that "
                "may connect under 'allow' in [daemon]",
                address_text(&input->address, text));
}
