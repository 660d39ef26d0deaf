#include "jsl/jde.h"

#include <strings.h>

#include "base/text.h"

enum { TEXT_SIZE = 2000 };

const struct jde *jde_find(const struct library *library, const char *name, struct error *error)
{
    const char *wanted = name[0] ? name : library->system.name;
    struct hint hint = {.word = ""};
    for (const struct jde *job = library->jobs; job; job = job->next) {
        if (strcasecmp(job->name, wanted) == 0 || (!name[0] && !library->jobs->next))
            return job;
        hint_consider(&hint, job->name, strlen(job->name));
    }
    if (!library->jobs && strcasecmp(wanted, library->system.name) == 0)
        return &library->system;
    error_format(error, 0, "library %s has no job %s; %s", library->name, wanted,
                 library->jobs ? hint_text(&hint) : "it has only its system level, so name none");
    return NULL;
}

static const struct setting *in_force(const struct jde *jde, const struct jsl_command *command,
                                      const struct rule *rule)
{
    const struct setting *setting = jde->settings;
    while (setting && (setting->command != command || setting->rule != rule))
        setting = setting->earlier;
    return setting;
}

/* The same for settings that are met latest first, in a time that does not grow with their number.
 * `met` gathers those in force. */
static const char *level_in_force(struct buffer *met, const struct setting *setting)
{
    const struct setting *list = BUFFER_ITEMS(met, const struct setting);
    for (size_t i = 0; i < BUFFER_COUNT(met, struct setting); i++) {
        if (list[i].command == setting->command && list[i].rule == setting->rule)
            return list[i].level;
    }
    buffer_append(met, setting, sizeof *setting);
    return setting->level;
}

void jde_note_warnings(const struct jde *jde, struct findings *findings, struct place place)
{
    struct buffer met = {0};
    for (const struct setting *setting = jde->settings; setting; setting = setting->earlier) {
        /* A level may name several forms or CMEs, each for some of the copies. */
        if (level_in_force(&met, setting) == setting->level && setting->note)
            note_once(findings, setting->note->code, place, "%s, line %u: %s; %s.",
                      jde->library->name, setting->note->spot.line, setting->note->message,
                      setting->note->fix);
    }
    buffer_free(&met);
}

/* Adds each name in the value to the set. */
/* NOLINTNEXTLINE(misc-no-recursion): the parser bounds the depth of lists */
static void collect_names(json_t *names, const struct value *value)
{
    if (value->kind == VALUE_WORD)
        json_object_set_new(names, value->word, json_true());
    for (size_t i = 0; i < value->count; i++)
        collect_names(names, &value->items[i]);
}

static json_t *parameters_json(const struct jde *jde, json_t *names)
{
    json_t *array = json_array();
    const struct jsl_command *command;
    for (size_t i = 0; (command = grammar_command(i)); i++) {
        for (const struct rule *rule = command->rules; !command->size && rule && rule->name;
             rule++) {
            const struct setting *setting = in_force(jde, command, rule);
            char text[TEXT_SIZE];
            if (setting) {
                syntax_show(setting->parameter->value.text, text, sizeof text);
                collect_names(names, &setting->parameter->value);
            } else if (rule->unhonoured) {
                continue;
            }
            json_push(&array,
                      json_pack("{ss ss ss ss so}", "command", command->name, "name", rule->name,
                                "value", setting ? text : rule->fallback, "from",
                                setting ? setting->level : "default", "line",
                                json_known(setting ? (int64_t)setting->parameter->spot.line : -1)));
        }
    }
    return array;
}

static json_t *definition_json(const struct definition *definition)
{
    struct buffer text = {0};
    for (size_t i = 0; i < definition->statement_count; i++) {
        char shown[TEXT_SIZE];
        buffer_printf(&text, "%s%s", i ? " " : "",
                      syntax_show(definition->statements[i].text, shown, sizeof shown));
    }
    json_t *entry =
        json_pack("{ss ss si ss}", "name", definition->label, "command", definition->command->name,
                  "line", (int)definition->statements->spot.line, "text", buffer_string(&text));
    buffer_free(&text);
    return entry;
}

json_t *jde_json(const struct jde *jde)
{
    json_t *names = json_object();
    json_t *parameters = parameters_json(jde, names);
    /* Criteria lead on to tables, and a PCC to the one that it starts from. */
    for (const struct definition *it = jde->library->definitions; it; it = it->next) {
        for (size_t i = 0; json_object_get(names, it->label) && i < it->statements->count; i++)
            collect_names(names, &it->statements->parameters[i].value);
    }
    json_t *definitions = json_array();
    for (const struct definition *it = jde->library->definitions; it; it = it->next) {
        if (json_object_get(names, it->label))
            json_push(&definitions, definition_json(it));
    }
    json_decref(names);
    return json_pack("{ss ss so so}", "library", jde->library->name, "job", jde->name, "parameters",
                     parameters, "definitions", definitions);
}
