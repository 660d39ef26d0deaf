#include "command.h"

#include <getopt.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "jsl/deck.h"
#include "render/style.h"

enum { FIRST_OPTION = 256 };

static const struct flag json_flag = {"json", NULL, "write JSON, for programs"};
static const struct flag limit_flag = {"limit", "NAME=VALUE,...",
                                       "change limits, such as pages=1000 or unpacked_size=1T"};
static const struct flag remote_flags[] = {
    {"server", "URL", "the daemon ($TAPESPOOL_SERVER, or http://127.0.0.1:9700)"},
    {"token-file", "FILE", "a file that holds the token (or give it in $TAPESPOOL_TOKEN)"},
    {"cacert", "FILE", "the certificate to trust for https ($TAPESPOOL_CACERT)"},
};

enum exit_status complain(enum exit_status status, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(line, sizeof line, format, arguments);
    va_end(arguments);
    (void)fflush(stdout);
    (void)fprintf(stderr, "spoolctl: %s\n", line);
    return status;
}

struct accepted command_accepted(const struct command *command)
{
    struct accepted accepted = {0};
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        accepted.flags[accepted.count++] = *flag;
    for (const struct style_key *key = style_keys; command->takes_style && key->name; key++)
        accepted.flags[accepted.count++] = (struct flag){key->name, key->argument, key->help};
    if (command->takes_limits)
        accepted.flags[accepted.count++] = limit_flag;
    accepted.flags[accepted.count++] = json_flag;
    for (size_t i = 0; command->remote && i < COUNT_OF(remote_flags); i++)
        accepted.flags[accepted.count++] = remote_flags[i];
    accepted.own = accepted.count;
    for (const struct ticket_option *option = ticket_options; option->name; option++) {
        if (option->scope & command->ticket_scopes)
            accepted.flags[accepted.count++] =
                (struct flag){option->name, option->argument, option->help};
    }
    return accepted;
}

static void print_help(const struct command *command, const struct accepted *accepted)
{
    printf("Usage: spoolctl %s [OPTIONS] %s\n\n%s.\n%s", command->name, command->operands,
           command->summary, command->detail);
    for (size_t i = 0; i < accepted->count; i++) {
        const struct flag *flag = &accepted->flags[i];
        char form[64];
        text_format(form, sizeof form, "--%s %s", flag->name, flag->argument ? flag->argument : "");
        if (i == 0 || i == accepted->own)
            printf("\n%s:\n", i == 0 ? "Options" : "Job options");
        if (flag->help)
            printf("  %-27s %s\n", form, flag->help);
    }
}

static enum exit_status check_operands(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    if (invocation->operand_count < command->least_operands)
        return complain(EXIT_REFUSED, "%s needs %s; see 'spoolctl %s --help'", command->name,
                        command->operands, command->name);
    if (invocation->operand_count > command->most_operands)
        return complain(EXIT_REFUSED, "%s does not take '%s'; see 'spoolctl %s --help'",
                        command->name, invocation->operands[command->most_operands], command->name);
    return EXIT_NOT_YET;
}

static bool set_limits(struct limits *limits, const char *list, struct error *error)
{
    for (char item[128]; text_next_item(&list, item, sizeof item);) {
        char *value = item + strcspn(item, "=");
        if (*value)
            *value++ = '\0';
        if (!limit_set(limits, item, value, error))
            return false;
    }
    for (enum limit limit = LIMIT_UPLOAD_SIZE; limit < LIMIT_KINDS; limit++) {
        if (limits->given[limit])
            return fail(error, "%s binds only the daemon; set it in its configuration",
                        limit_name(limit));
    }
    return true;
}

enum exit_status command_parse(struct invocation *invocation, int count, char **arguments)
{
    const char *name = invocation->command->name;
    struct accepted accepted = command_accepted(invocation->command);
    struct option options[COMMAND_FLAGS_MAX + 2] = {{"help", no_argument, NULL, 'h'}};
    /* A job's switch may be given a value, so that `--hold=` can take it away. */
    for (size_t i = 0; i < accepted.count; i++)
        options[i + 1] = (struct option){accepted.flags[i].name,
                                         accepted.flags[i].argument ? required_argument
                                         : i < accepted.own         ? no_argument
                                                                    : optional_argument,
                                         NULL, FIRST_OPTION + (int)i};

    for (int found; (found = getopt_long(count, arguments, ":h", options, NULL)) != -1;) {
        if (found == 'h') {
            print_help(invocation->command, &accepted);
            return EXIT_DONE;
        }
        if (found < FIRST_OPTION)
            return complain(EXIT_REFUSED, "%s %s '%s'; see 'spoolctl %s --help'", name,
                            found == ':' ? "needs a value after" : "has no option",
                            arguments[optind - 1], name);
        size_t index = (size_t)(found - FIRST_OPTION);
        const char *value = optarg ? optarg : "true";
        struct error error;
        if (accepted.flags[index].help == limit_flag.help &&
            !set_limits(&invocation->limits, value, &error))
            return complain(EXIT_REFUSED, "--limit: %s", error.message);
        json_object_set_new(index < accepted.own ? invocation->flags : invocation->options,
                            accepted.flags[index].name, json_string_nocheck(value));
    }
    invocation->operands = arguments + optind;
    invocation->operand_count = (size_t)(count - optind);
    invocation->json = command_flag(invocation, json_flag.name) != NULL;
    return check_operands(invocation);
}

const char *command_flag(const struct invocation *invocation, const char *name)
{
    return json_string_value(json_object_get(invocation->flags, name));
}

bool command_number(const struct invocation *invocation, const char *name, int64_t low,
                    int64_t high, int64_t *value)
{
    const char *text = command_flag(invocation, name);
    if (!text || text_number(text, low, high, value))
        return true;
    complain(EXIT_REFUSED, "--%s '%s': expected a number from %lld to %lld", name, text,
             (long long)low, (long long)high);
    return false;
}

static bool check_inputs(const struct invocation *invocation, struct error *error)
{
    bool piped = false;
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *path = invocation->operands[i];
        struct stat status;
        if (strcmp(path, "-") == 0) {
            if (piped)
                return fail(error, "standard input can be only one of the volumes");
            piped = true;
        } else if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
            return fail_errno(error, "cannot read %s", path);
        } else if (S_ISDIR(status.st_mode)) {
            return fail(error, "%s is a directory; name the files in it", path);
        }
    }
    return true;
}

bool command_load_jsl(struct invocation *invocation)
{
    const char *path = json_text_at(invocation->options, "jdl");
    struct stat status;
    struct error error;
    bool exists = stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
    if (!exists && !strchr(path, '/') && strcmp(path, "-") != 0)
        return true;
    /* The daemon has limits of its own. */
    struct limits limits = invocation->command->remote ? limit_widest() : invocation->limits;
    if (!files_path(invocation->jsl_path, &error, "%s", path) ||
        !deck_load(path, &limits, &invocation->jsl, &error)) {
        complain(EXIT_REFUSED, "%s", error.message);
        return false;
    }
    buffer_text(&invocation->jsl, invocation->jsl.size ? "" : "\n");
    json_object_del(invocation->options, "jdl");
    return true;
}

bool command_ticket(struct invocation *invocation, struct ticket *ticket)
{
    const char *first = invocation->operands[0];
    if (!json_text_at(invocation->options, "name")[0])
        json_object_set_new(
            invocation->options, "name",
            json_string_nocheck(strcmp(first, "-") ? text_basename(first) : "stdin"));
    struct error error;
    if (!command_load_jsl(invocation))
        return false;
    if (check_inputs(invocation, &error) && ticket_parse(ticket, invocation->options, &error))
        return true;
    complain(EXIT_REFUSED, "%s", error.message);
    return false;
}

uint64_t command_input_size(const struct invocation *invocation)
{
    uint64_t size = 0;
    for (size_t i = 0; i < invocation->operand_count; i++) {
        struct stat status;
        const char *path = invocation->operands[i];
        int result = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status);
        if (result != 0 || !S_ISREG(status.st_mode))
            return 0;
        size += (uint64_t)status.st_size;
    }
    return size;
}
