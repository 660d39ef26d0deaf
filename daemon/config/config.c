#include "config/config.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <unistd.h>

#include "access/tokens.h"
#include "base/text.h"
#include "config/reader.h"
#include "server/tls.h"

#define DEFAULT_HTTP "127.0.0.1:9700"
#define DEFAULT_STREAM "127.0.0.1:9701"
#define BUILT_IN_PRINTER "pdf"

enum { USUAL_INLINE_LIMIT = 1024 * 1024 * 1024, USUAL_STREAM_TIMEOUT = 600 };

size_t config_printer_count(const struct config *config)
{
    return BUFFER_COUNT(&config->printers, struct printer);
}

const struct printer *config_printer_at(const struct config *config, size_t index)
{
    return BUFFER_ITEMS(&config->printers, const struct printer) + index;
}

const struct printer *config_find_printer(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config_printer_count(config); i++) {
        if (strcmp(config_printer_at(config, i)->name, name) == 0)
            return config_printer_at(config, i);
    }
    return NULL;
}

const char *config_route(const struct config *config, const char *report)
{
    for (size_t i = 0; i < config_printer_count(config); i++) {
        const struct printer *printer = config_printer_at(config, i);
        for (const char *at = printer->reports; at += strspn(at, ", "), *at;
             at += strcspn(at, ",")) {
            char pattern[sizeof printer->reports];
            struct bytes written = bytes_trim(bytes_slice(bytes_of(at), 0, strcspn(at, ",")), ' ');
            text_format(pattern, sizeof pattern, "%.*s", (int)written.size, at);
            if (fnmatch(pattern, report, FNM_CASEFOLD) == 0)
                return printer->name;
        }
    }
    return NULL;
}

static bool default_spool(char path[PATH_MAX], struct error *error)
{
    const char *service = secure_getenv("STATE_DIRECTORY");
    const char *state = secure_getenv("XDG_STATE_HOME");
    const char *home = secure_getenv("HOME");
    if (service && service[0])
        return files_path(path, error, "%.*s", (int)strcspn(service, ":"), service);
    if (geteuid() != 0 && state && state[0])
        return files_path(path, error, "%s/tapespool", state);
    if (geteuid() != 0 && home && home[0])
        return files_path(path, error, "%s/.local/state/tapespool", home);
    return files_path(path, error, "/var/lib/tapespool");
}

static bool add_built_in_printer(struct config *config, struct error *error)
{
    if (config_find_printer(config, BUILT_IN_PRINTER))
        return true;
    if (!keys_add_printer(config, BUILT_IN_PRINTER, error))
        return false;
    struct printer *printer = keys_last_printer(config);
    printer->device = &device_directory;
    printer->ignores_forms = true;
    return files_path(printer->target, error, "%s/out", config->spool) &&
           files_path(printer->uri, error, "file://%s", printer->target);
}

static bool make_absolute(char path[PATH_MAX], struct error *error)
{
    char here[PATH_MAX];
    char relative[PATH_MAX];
    if (path[0] == '/')
        return true;
    if (!getcwd(here, sizeof here))
        return fail_errno(error, "cannot tell where %s is", path);
    return files_path(relative, error, "%s", path) &&
           files_path(path, error, "%s/%s", here, relative);
}

static bool fail_at(const char *file, unsigned line, const char *otherwise, const struct error *why,
                    struct error *error)
{
    return line ? fail(error, "%s:%u: %s", file, line, why->message)
                : fail(error, "%s: %s", otherwise, why->message);
}

static bool check_inputs(const struct config *config, const char *file, struct error *error)
{
    for (size_t i = 0; i < BUFFER_COUNT(&config->inputs, struct input); i++) {
        const struct input *input = BUFFER_ITEMS(&config->inputs, const struct input) + i;
        struct error why;
        if (!config_check_input(config, input, &why))
            return fail_at(file, input->line, input_kind_name(input->kind), &why, error);
    }
    return true;
}

/* Without the key, they are looked for beside the configuration. */
static bool check_tokens(struct config *config, const char *file, struct error *error)
{
    file = file ? file : TAPESPOOL_CONFIG;
    if (!config->guarded &&
        !files_path(config->tokens, error, "%.*stokens", (int)(text_basename(file) - file), file))
        return false;
    config->guarded |= access(config->tokens, F_OK) == 0;
    struct buffer tokens = {0};
    char text[ADDRESS_TEXT_SIZE];
    bool ok = (!config->guarded || tokens_read(config->tokens, &tokens, error)) &&
              (tokens.size > 0 || address_is_loopback(&config->http) ||
               fail(error,
                    "%s is not a loopback address, so its clients need tokens, and there are none; "
                    "make one with 'spoolctl token add NAME --role operator --file %s'",
                    address_text(&config->http, text), config->tokens));
    buffer_free(&tokens);
    return ok;
}

static bool check_all(struct reader *reader, const char *file, struct error *error)
{
    struct config *config = reader->config;
    struct error why;
    if (!check_tokens(config, file, &why))
        return fail_at(file, reader->http_line, "http", &why, error);
    if (reader->tls_line && !tls_check(&config->certificate, &config->private_key, &why))
        return fail_at(file, reader->tls_line, "tls", &why, error);
    if (!config->default_printer[0])
        text_copy(config->default_printer, sizeof config->default_printer,
                  config_printer_at(config, 0)->name);
    return check_inputs(config, file, error) &&
           (config_find_printer(config, config->default_printer) ||
            fail(error, "%s:%u: there is no printer '%s'; add its section, or name another", file,
                 reader->default_printer_line, config->default_printer));
}

static bool apply_flags(struct reader *reader, const struct config_flags *flags,
                        struct error *error)
{
    const char *stream =
        flags->stream || flags->http || reader->stream_named ? flags->stream : DEFAULT_STREAM;
    const char *const settings[][2] = {{"spool", flags->spool},
                                       {"jsl", flags->jsl},
                                       {"http", flags->http},
                                       {"stream", stream},
                                       {"lpd", flags->lpd}};
    reader->section = SECTION_DAEMON;
    reader->seen = 0;
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        struct error why;
        if (settings[i][1] && !keys_set(reader, settings[i][0], settings[i][1], &why))
            return fail(error, "--%s: %s", settings[i][0], why.message);
    }
    return true;
}

bool config_load(struct config *config, const struct config_flags *flags, struct error *error)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    *config = (struct config){.workers = cores < 2   ? 2
                                         : cores > 8 ? 8
                                                     : (unsigned)cores,
                              .expiry = {-1, -1},
                              .inline_limit = USUAL_INLINE_LIMIT,
                              .stream_timeout = USUAL_STREAM_TIMEOUT};
    struct reader reader = {.config = config};
    const char *file = flags->file;
    if (!file && access(TAPESPOOL_CONFIG, F_OK) == 0)
        file = TAPESPOOL_CONFIG;
    if (access(TAPESPOOL_LIBRARIES, F_OK) == 0)
        text_copy(config->jsl, sizeof config->jsl, TAPESPOOL_LIBRARIES);

    return default_spool(config->spool, error) &&
           address_parse(&config->http, DEFAULT_HTTP, error) &&
           (!file || reader_read(&reader, file, error)) && apply_flags(&reader, flags, error) &&
           make_absolute(config->spool, error) && add_built_in_printer(config, error) &&
           check_all(&reader, file, error);
}

void config_free(struct config *config)
{
    for (size_t i = 0; i < config_printer_count(config); i++)
        style_free(&BUFFER_ITEMS(&config->printers, struct printer)[i].style);
    for (size_t i = 0; i < BUFFER_COUNT(&config->inputs, struct input); i++)
        json_decref(BUFFER_ITEMS(&config->inputs, struct input)[i].options);
    buffer_free(&config->printers);
    buffer_free(&config->inputs);
    buffer_free(&config->allowed);
    buffer_free(&config->certificate);
    buffer_free(&config->private_key);
}
