#include "jsl/grammar.h"

#include "base/text.h"

enum { ABBREVIATION_MIN = 3, COMPARED_MAX = 24 };

static const struct jsl_command *const groups[] = {
    commands_tape, commands_line, commands_code, commands_logic, commands_output, commands_format};

const struct jsl_command *grammar_command(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        for (const struct jsl_command *command = groups[i]; command->name; command++) {
            if (index-- == 0)
                return command;
        }
    }
    return NULL;
}

bool grammar_abbreviates(const char *word, const char *name)
{
    size_t length = strlen(word);
    return strncmp(word, name, length) == 0 && (length >= ABBREVIATION_MIN || !name[length]);
}

const struct jsl_command *grammar_find_command(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        for (const struct jsl_command *command = groups[i]; command->name; command++) {
            if (word[0] == command->name[0] && grammar_abbreviates(word, command->name))
                return command;
        }
    }
    return NULL;
}

/* Of two that a word abbreviates the earlier wins, unless the word lacks only a plural S: FOR is
 * FORMAT, but FORM is FORMS. */
const struct rule *grammar_find_rule(const struct rule *rules, const char *word)
{
    const struct rule *found = NULL;
    for (const struct rule *rule = rules; rule->name; rule++) {
        if (!grammar_abbreviates(word, rule->name))
            continue;
        const char *rest = rule->name + strlen(word);
        if (!rest[0] || strcmp(rest, "S") == 0)
            return rule;
        found = found ? found : rule;
    }
    return found;
}

/* The fewest insertions, deletions and replacements. */
static size_t edit_distance(struct bytes a, struct bytes b)
{
    size_t row[COMPARED_MAX + 1];
    a = bytes_slice(a, 0, COMPARED_MAX);
    for (size_t i = 0; i <= a.size; i++)
        row[i] = i;
    for (size_t j = 0; j < b.size; j++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= a.size; i++) {
            size_t replaced = diagonal + (a.data[i - 1] != b.data[j]);
            diagonal = row[i];
            row[i] = size_min(replaced, size_min(row[i], row[i - 1]) + 1);
        }
    }
    return row[a.size];
}

void hint_consider(struct hint *hint, const char *choice, size_t length)
{
    size_t used = strlen(hint->choices);
    if (used + length + sizeof ", ..." < sizeof hint->choices)
        text_format(hint->choices + used, sizeof hint->choices - used, "%s%.*s", used ? ", " : "",
                    (int)length, choice);
    else if (!strstr(hint->choices, "..."))
        text_copy(hint->choices + used, sizeof hint->choices - used, " ...");

    size_t distance = edit_distance(bytes_of(hint->word), bytes_slice(bytes_of(choice), 0, length));
    if (distance <= 2 && distance < length && hint->word[0] &&
        (!hint->nearest || distance < hint->distance)) {
        hint->nearest = choice;
        hint->nearest_length = length;
        hint->distance = distance;
    }
}

const char *hint_text(struct hint *hint)
{
    if (hint->nearest)
        text_format(hint->text, sizeof hint->text, "did you mean %.*s?", (int)hint->nearest_length,
                    hint->nearest);
    else if (hint->choices[0])
        text_format(hint->text, sizeof hint->text, "use one of %s", hint->choices);
    else
        text_copy(hint->text, sizeof hint->text, "define it above its first use");
    return hint->text;
}
