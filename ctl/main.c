/* spoolctl: finds the command and runs it. */
#include "base/text.h"
#include "command.h"

const struct command *const commands[] = {
    &command_inspect,
    &command_dump,
    &command_render,
    &command_mktape,
    &command_jsl_check,
    &command_jsl_show,
    &command_jsl_suggest,
    &command_token_add,
    &command_token_list,
    &command_token_remove,
    &command_completion,
    &command_submit,
    &command_stream,
    &command_jobs,
    &command_watch,
    &command_show,
    &command_get,
    &command_wait,
    &command_hold,
    &command_release,
    &command_cancel,
    &command_reprint,
    &command_retry,
    &command_move,
    &command_priority,
    &command_printers,
    &command_pause,
    &command_resume,
    &command_accounting,
    &command_expire,
    NULL,
};

static void print_usage(FILE *out)
{
    (void)fputs("Usage: spoolctl [--server URL] COMMAND [OPTIONS] ...\n", out);
    for (size_t i = 0; commands[i]; i++) {
        const struct command *command = commands[i];
        if (i == 0 || command->remote != commands[i - 1]->remote)
            (void)fprintf(out, "\n%s:\n", command->remote ? "With the daemon" : "On its own");
        (void)fprintf(out, "  %-12s %-11s %s\n", command->name, command->operands,
                      command->summary);
    }
    (void)fputs("\n"
                "Several FILEs are the volumes of one job, in order; '-' is standard input.\n"
                "Exit status: 0 done, warnings allowed; 1 an error finding or a failed job;\n"
                "2 bad usage, or input that is unreadable or refused.\n"
                "\n"
                "Examples:\n"
                "  spoolctl inspect reel.tap\n"
                "  spoolctl render reel.tap --out pdfs --paper greenbar\n"
                "  spoolctl submit --wait vol1.aws vol2.aws\n"
                "  spoolctl render --help\n",
                out);
}

/* A name may be two words. Returns how many arguments spell it, or 0. */
static int match(const struct command *command, int count, char **arguments)
{
    size_t first = strcspn(command->name, " ");
    if (strlen(arguments[0]) != first || strncmp(arguments[0], command->name, first) != 0)
        return 0;
    if (!command->name[first])
        return 1;
    return count > 1 && strcmp(arguments[1], command->name + first + 1) == 0 ? 2 : 0;
}

static enum exit_status run_command(struct invocation *invocation, int count, char **arguments)
{
    for (size_t i = 0; commands[i]; i++) {
        int words = match(commands[i], count, arguments);
        if (words == 0)
            continue;
        invocation->command = commands[i];
        enum exit_status status =
            command_parse(invocation, count - words + 1, arguments + words - 1);
        return status == EXIT_NOT_YET ? commands[i]->run(invocation) : status;
    }
    char others[128] = "";
    size_t length = strlen(arguments[0]);
    for (size_t i = 0; commands[i]; i++) {
        const char *name = commands[i]->name;
        size_t used = strlen(others);
        if (strncmp(name, arguments[0], length) == 0 && name[length] == ' ')
            text_format(others + used, sizeof others - used, "%s'%s'", used ? ", " : "", name);
    }
    if (others[0])
        return complain(EXIT_REFUSED, "give one of %s; each has --help", others);
    return complain(EXIT_REFUSED, "there is no command '%s'; 'spoolctl --help' lists them",
                    arguments[0]);
}

/* One of the flags that may come before the command. Returns how many arguments it has used. */
static int take_early_flag(struct invocation *invocation, int count, char **arguments)
{
    static const char *const flags[] = {"--server", "--token-file", "--cacert"};
    const char *word = arguments[0];
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        size_t length = strlen(flags[i]);
        if (strncmp(word, flags[i], length) != 0 ||
            (word[length] ? word[length] != '=' : count < 2))
            continue;
        json_object_set_new(invocation->flags, flags[i] + 2,
                            json_string_nocheck(word[length] ? word + length + 1 : arguments[1]));
        return word[length] ? 1 : 2;
    }
    return strcmp(word, "--json") == 0 &&
           json_object_set_new(invocation->flags, "json", json_string("true")) == 0;
}

static enum exit_status run(struct invocation *invocation, int count, char **arguments)
{
    int at = 1;
    for (int used; at < count && (used = take_early_flag(invocation, count - at, arguments + at));)
        at += used;
    if (at == count) {
        print_usage(stderr);
        return EXIT_REFUSED;
    }
    const char *word = arguments[at];
    if (strcmp(word, "--version") == 0) {
        puts("spoolctl " TAPESPOOL_VERSION);
        return EXIT_DONE;
    }
    if (strcmp(word, "help") == 0 && at + 1 < count) {
        char help[] = "--help";
        char *words[] = {arguments[at + 1], at + 2 < count ? arguments[at + 2] : help, help, NULL};
        return run_command(invocation, 3, words);
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_usage(stdout);
        return EXIT_DONE;
    }
    return run_command(invocation, count - at, arguments + at);
}

int main(int count, char **arguments)
{
    struct invocation invocation = {.flags = json_object(), .options = json_object()};
    enum exit_status status = invocation.flags && invocation.options
                                  ? run(&invocation, count, arguments)
                                  : complain(EXIT_REFUSED, "out of memory");
    json_decref(invocation.flags);
    json_decref(invocation.options);
    buffer_free(&invocation.jsl);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE)
        return complain(EXIT_ERRORS, "cannot write to standard output");
    return status;
}
