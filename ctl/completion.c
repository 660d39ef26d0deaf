/* spoolctl completion. The shell calls it back with the line so far in COMP_LINE, so what it offers
 * comes from the commands' own tables. Where it offers nothing, the shell offers files. */
#include <stdlib.h>

#include "base/text.h"
#include "client.h"

#define SCRIPT "complete -o default -C 'spoolctl completion --' spoolctl\n"

enum { SHELL_OPERANDS = 3, WORDS_MAX = 64, ASKING_MILLISECONDS = 1000 };

struct line {
    struct invocation *invocation;
    const char *words[WORDS_MAX]; /* those that are neither flags nor their values */
    size_t count;
    const char *flag;    /* the one whose value is being typed, or NULL */
    const char *partial; /* what has been typed of this word */
    const struct command *command;
};

static void offer(const struct line *line, const char *prefix, const char *word)
{
    char whole[128];
    text_format(whole, sizeof whole, "%s%.*s", prefix, (int)strcspn(word, " "), word);
    if (strncmp(whole, line->partial, strlen(line->partial)) == 0)
        puts(whole);
}

static void offer_from_daemon(const struct line *line, const char *list, const char *key)
{
    struct client client;
    json_t *reply = NULL;
    char path[32];
    text_format(path, sizeof path, "/%s", list);
    if (freopen("/dev/null", "w", stderr) == NULL)
        return;
    if (client_open(&client, line->invocation)) {
        curl_easy_setopt(client.curl, CURLOPT_TIMEOUT_MS, (long)ASKING_MILLISECONDS);
        reply = client_get(&client, path);
    }
    const json_t *rows = json_object_get(reply, list);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *value = json_object_get(json_array_get(rows, i), key);
        char number[24];
        text_format(number, sizeof number, "%lld", json_integer_value(value));
        offer(line, "", json_is_string(value) ? json_string_value(value) : number);
    }
    json_decref(reply);
    client_close(&client);
}

/* `kind` is a flag's name, or an operand as the usage has it. */
static void offer_values(const struct line *line, const char *kind)
{
    static const char *const choices[][2] = {
        {"format", "pdf,text,postscript,pcl"},
        {"paper", "plain,greenbar"},
        {"state", "receiving,queued,processing,held,printing,completed,failed,cancelled"},
        {"role", "read,submit,operator"},
        {"by", "job,department,printer"},
        {"pcc", "ansi,ibm1403,ibm3211,ibm1401,none"},
        {"container", "aws,het,simh,e11,tpc,p7b,text,records"},
    };
    char word[32];
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        for (const char *list = choices[i][1];
             strcmp(kind, choices[i][0]) == 0 && text_next_item(&list, word, sizeof word);)
            offer(line, "", word);
    }
    if (strcasecmp(kind, "printer") == 0)
        offer_from_daemon(line, "printers", "name");
    else if (strcmp(kind, "ID") == 0 || strncmp(kind, "ID ", 3) == 0)
        offer_from_daemon(line, "jobs", "id");
}

static void add_word(struct line *line, const char *word)
{
    char name[64];
    line->words[line->count++] = word;
    text_format(name, sizeof name, "%s%s%s", line->words[0], line->count > 1 ? " " : "",
                line->count > 1 ? word : "");
    for (size_t i = 0; !line->command && commands[i]; i++) {
        if (strcmp(commands[i]->name, name) == 0) {
            line->command = commands[i];
            line->count = 0;
        }
    }
}

static struct accepted flags_here(const struct line *line)
{
    return command_accepted(line->command ? line->command : &(struct command){.remote = true});
}

static void read_line(struct line *line, char *text)
{
    char *last = strrchr(text, ' ');
    line->partial = last ? last + 1 : "";
    *(last ? last : text) = '\0';
    strsep(&text, " ");
    for (const char *word; line->count < WORDS_MAX && (word = strsep(&text, " "));) {
        struct accepted accepted = flags_here(line);
        if (word[0] && line->flag) {
            json_object_set_new(line->invocation->flags, line->flag, json_string_nocheck(word));
            line->flag = NULL;
        } else if (word[0] && word[0] != '-') {
            add_word(line, word);
        }
        for (size_t i = 0; i < accepted.count && strncmp(word, "--", 2) == 0; i++) {
            if (accepted.flags[i].argument && strcmp(word + 2, accepted.flags[i].name) == 0)
                line->flag = accepted.flags[i].name;
        }
    }
}

static void offer_commands(const struct line *line)
{
    for (size_t i = 0; commands[i] && line->count < 2; i++) {
        const char *name = commands[i]->name;
        size_t first = strcspn(name, " ");
        if (line->count == 0 && (i == 0 || strncmp(commands[i - 1]->name, name, first + 1) != 0))
            offer(line, "", name);
        else if (line->count == 1 && name[first] && strlen(line->words[0]) == first &&
                 strncmp(name, line->words[0], first) == 0)
            offer(line, "", name + first + 1);
    }
}

static void complete(struct invocation *invocation, const char *whole)
{
    int64_t point = (int64_t)strlen(whole);
    const char *given = getenv("COMP_POINT");
    char text[4096];
    text_number(given ? given : "", 0, point, &point);
    text_format(text, sizeof text, "%.*s", (int)point, whole);
    struct line line = {.invocation = invocation};
    read_line(&line, text);

    struct accepted accepted = flags_here(&line);
    if (line.flag) {
        offer_values(&line, line.flag);
    } else if (line.partial[0] == '-') {
        for (size_t i = 0; i < accepted.count; i++)
            offer(&line, "--", accepted.flags[i].name);
        offer(&line, "--", "help");
    } else if (!line.command) {
        offer_commands(&line);
    } else if (line.count < line.command->most_operands) {
        const char *second = strchr(line.command->operands, ' ');
        offer_values(&line, line.count > 0 && second ? second + 1 : line.command->operands);
    }
}

static enum exit_status run(struct invocation *invocation)
{
    const char *line = getenv("COMP_LINE");
    const char *shell = invocation->operand_count ? invocation->operands[0] : "bash";
    if (line && invocation->operand_count != 1)
        complete(invocation, line);
    else if (strcmp(shell, "bash") == 0)
        (void)fputs(SCRIPT, stdout);
    else if (strcmp(shell, "zsh") == 0)
        (void)fputs("autoload -U bashcompinit && bashcompinit\n" SCRIPT, stdout);
    else
        return complain(EXIT_REFUSED, "there is no completion for '%s'; use bash or zsh", shell);
    return EXIT_DONE;
}

const struct command command_completion = {
    .name = "completion",
    .operands = "[SHELL]",
    .most_operands = SHELL_OPERANDS,
    .summary = "Write what makes bash or zsh complete these commands",
    .detail = "\n"
              "Example:\n"
              "  eval \"$(spoolctl completion bash)\"\n",
    .run = run,
};
