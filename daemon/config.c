#include "config.h"

#include <fnmatch.h>
#include <ini.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "tape/textfile.h"

#define DEFAULT_HTTP "127.0.0.1:9700"
#define DEFAULT_STREAM "127.0.0.1:9701"
#define BUILT_IN_PRINTER "pdf"
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

enum {
    FILE_MAX = 1024 * 1024,
    WORKERS_MAX = 64,
    USUAL_TIMEOUT = 60,
    USUAL_STREAM_TIMEOUT = 600,
    TIMEOUT_MAX = 86400
};
enum section { SECTION_NONE, SECTION_DAEMON, SECTION_PRINTER, SECTION_INPUT };

struct reader {
    struct config *config;
    struct bytes rest;
    unsigned line;
    enum section section;
    unsigned section_line;
    unsigned seen; /* a bit for each key given in this section */
    bool stream_named;
    const char *key; /* that is being set */
    unsigned default_printer_line;
    unsigned fault_line; /* of the first fault, whose reason is below; 0 if none */
    struct error fault;
};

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

static struct printer *last_printer(struct config *config)
{
    return BUFFER_ITEMS(&config->printers, struct printer) + config_printer_count(config) - 1;
}

static bool add_printer(struct config *config, const char *name, struct error *error)
{
    struct printer printer = {.format = &format_pdf, .timeout = USUAL_TIMEOUT};
    if (!name[0] || name[strspn(name, NAME_CHARACTERS)] || strlen(name) >= sizeof printer.name)
        return fail(error, "a printer needs a name of up to 63 letters, digits, '.', '-' and '_', "
                           "as in [printer floor2]");
    if (config_find_printer(config, name))
        return fail(error, "there is already a printer '%s'; rename one of them", name);
    text_copy(printer.name, sizeof printer.name, name);
    return buffer_append(&config->printers, &printer, sizeof printer) || fail_memory(error);
}

static bool set_spool(struct reader *reader, const char *value, struct error *error)
{
    return files_path(reader->config->spool, error, "%s", value);
}

static bool set_jsl(struct reader *reader, const char *value, struct error *error)
{
    return files_path(reader->config->jsl, error, "%s", value) &&
           (access(value, R_OK | X_OK) == 0 ||
            fail_errno(error, "cannot read the libraries in %s", value));
}

static bool set_http(struct reader *reader, const char *value, struct error *error)
{
    return address_parse(&reader->config->http, value, error) &&
           (address_is_loopback(&reader->config->http) ||
            fail(error,
                 "%s is not a loopback address, and nothing authenticates clients; "
                 "listen on 127.0.0.1 and reach it through an SSH tunnel",
                 value));
}

static bool set_stream(struct reader *reader, const char *value, struct error *error)
{
    reader->stream_named = true;
    return config_set_listener(reader->config, INPUT_STREAM, value, error);
}

static bool set_lpd(struct reader *reader, const char *value, struct error *error)
{
    return config_set_listener(reader->config, INPUT_LPD, value, error);
}

static bool set_allow(struct reader *reader, const char *value, struct error *error)
{
    return address_allow(&reader->config->allowed, value, error);
}

static bool read_seconds(const char *value, unsigned *out, struct error *error)
{
    int64_t seconds;
    if (!text_duration(value, &seconds) || seconds < 1 || seconds > TIMEOUT_MAX)
        return fail(error, "expected from 1 to %d seconds and found '%s'", TIMEOUT_MAX, value);
    *out = (unsigned)seconds;
    return true;
}

static bool set_stream_timeout(struct reader *reader, const char *value, struct error *error)
{
    return read_seconds(value, &reader->config->stream_timeout, error);
}

static bool set_workers(struct reader *reader, const char *value, struct error *error)
{
    int64_t workers;
    if (!text_number(value, 1, WORKERS_MAX, &workers))
        return fail(error, "expected from 1 to %d workers and found '%s'", WORKERS_MAX, value);
    reader->config->workers = (unsigned)workers;
    return true;
}

static bool set_default_printer(struct reader *reader, const char *value, struct error *error)
{
    (void)error;
    text_copy(reader->config->default_printer, sizeof reader->config->default_printer, value);
    reader->default_printer_line = reader->line;
    return true;
}

static bool set_uri(struct reader *reader, const char *value, struct error *error)
{
    return device_configure(last_printer(reader->config), value, error);
}

static bool set_format(struct reader *reader, const char *value, struct error *error)
{
    last_printer(reader->config)->format = format_find(value, error);
    return last_printer(reader->config)->format != NULL;
}

static bool set_timeout(struct reader *reader, const char *value, struct error *error)
{
    return read_seconds(value, &last_printer(reader->config)->timeout, error);
}

static bool set_reports(struct reader *reader, const char *value, struct error *error)
{
    struct printer *printer = last_printer(reader->config);
    text_copy(printer->reports, sizeof printer->reports, value);
    return strlen(value) < sizeof printer->reports ||
           fail(error, "the list is too long; use wider patterns");
}

static bool set_forms(struct reader *reader, const char *value, struct error *error)
{
    last_printer(reader->config)->ignores_forms = strcasecmp(value, "ignore") == 0;
    return last_printer(reader->config)->ignores_forms || strcasecmp(value, "hold") == 0 ||
           fail(error, "expected hold or ignore and found '%s'", value);
}

static bool set_expire_after(struct reader *reader, const char *value, struct error *error)
{
    return text_duration(value, &reader->config->expiry.seconds) ||
           fail(error, "expected an age, such as 30d or 12h, and found '%s'", value);
}

static bool set_spool_limit(struct reader *reader, const char *value, struct error *error)
{
    return text_size(value, &reader->config->expiry.bytes) ||
           fail(error, "expected a size, such as 10G, and found '%s'", value);
}

static bool set_style(struct reader *reader, const char *value, struct error *error)
{
    const struct style_key *key = style_keys;
    while (strcmp(key->name, reader->key) != 0)
        key++;
    return key->set(&last_printer(reader->config)->style, value, error);
}

static const struct {
    enum section section;
    const char *name;
    bool (*set)(struct reader *reader, const char *value, struct error *error);
} keys[] = {
    {SECTION_DAEMON, "spool", set_spool},
    {SECTION_DAEMON, "http", set_http},
    {SECTION_DAEMON, "stream", set_stream},
    {SECTION_DAEMON, "lpd", set_lpd},
    {SECTION_DAEMON, "allow", set_allow},
    {SECTION_DAEMON, "stream_timeout", set_stream_timeout},
    {SECTION_DAEMON, "jsl", set_jsl},
    {SECTION_DAEMON, "workers", set_workers},
    {SECTION_DAEMON, "default_printer", set_default_printer},
    {SECTION_DAEMON, "expire_after", set_expire_after},
    {SECTION_DAEMON, "spool_limit", set_spool_limit},
    {SECTION_PRINTER, "uri", set_uri},
    {SECTION_PRINTER, "format", set_format},
    {SECTION_PRINTER, "timeout", set_timeout},
    {SECTION_PRINTER, "reports", set_reports},
    {SECTION_PRINTER, "forms", set_forms},
    {SECTION_PRINTER, "model", set_style},
    {SECTION_PRINTER, "lpi", set_style},
    {SECTION_PRINTER, "media", set_style},
    {SECTION_PRINTER, "separator", set_style},
    {SECTION_PRINTER, "font", set_style},
};

static bool set_key(struct reader *reader, const char *name, const char *value)
{
    struct error *error = &reader->fault;
    if (reader->section == SECTION_NONE)
        return fail(error, "'%s' is outside any section; put [daemon] or [printer NAME] above it",
                    name);
    if (reader->section == SECTION_INPUT)
        return config_set_input(reader->config, name, value, error);
    char known[256] = "";
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i].section != reader->section)
            continue;
        size_t used = strlen(known);
        text_format(known + used, sizeof known - used, "%s%s", used ? ", " : "", keys[i].name);
        if (strcasecmp(name, keys[i].name) != 0)
            continue;
        if (reader->seen >> i & 1)
            return fail(error, "'%s' is given twice in this section; remove one", name);
        reader->seen |= 1U << i;
        reader->key = keys[i].name;
        return value[0] ? keys[i].set(reader, value, error)
                        : fail(error, "'%s' has no value; give one, or remove the line", name);
    }
    return fail(error, "there is no key '%s' in this section; it has %s", name, known);
}

static int take_key(void *context, const char *section, const char *name, const char *value)
{
    (void)section;
    struct reader *reader = context;
    if (!set_key(reader, name, value))
        reader->fault_line = reader->line;
    return 1;
}

static bool check_printer(const struct printer *printer, struct error *error)
{
    return printer->device
               ? format_suits(printer->format, &printer->style, error)
               : fail(error, "printer '%s' has no uri; add one, such as uri = file:///srv/print",
                      printer->name);
}

static bool close_section(struct reader *reader)
{
    if (reader->section != SECTION_PRINTER ||
        check_printer(last_printer(reader->config), &reader->fault))
        return true;
    reader->fault_line = reader->section_line;
    return false;
}

/* inih does not report a section that has no keys, and shortens long names. */
static bool open_section(struct reader *reader, const char *line)
{
    char words[3][128] = {""};
    char inside[256];
    text_format(inside, sizeof inside, "%.*s", (int)strcspn(line + 1, "]"), line + 1);
    int count = sscanf(inside, "%127s %127s %127s", words[0], words[1], words[2]);
    reader->section_line = reader->line;
    reader->seen = 0;
    reader->section = strcasecmp(words[0], "printer") == 0 ? SECTION_PRINTER : SECTION_DAEMON;
    if (reader->section == SECTION_PRINTER)
        return add_printer(reader->config, count == 2 ? words[1] : "", &reader->fault);
    for (enum input_kind kind = INPUT_RAW; count == 2 && kind < INPUT_KINDS; kind++) {
        if (strcasecmp(words[0], input_kind_name(kind)) != 0)
            continue;
        reader->section = SECTION_INPUT;
        return config_add_input(reader->config, kind, words[1], reader->line, &reader->fault);
    }
    return (count == 1 && strcasecmp(words[0], "daemon") == 0) ||
           fail(&reader->fault,
                "there is no section [%s]; use [daemon], or printer, raw, hercules or folder with "
                "a name, as in [printer floor2]",
                inside);
}

/* Lines lose their indentation, which inih would take to continue the value before. */
static char *next_line(char *out, int size, void *context)
{
    struct reader *reader = context;
    if (reader->fault_line || reader->rest.size == 0)
        return NULL;
    size_t end = size_min(bytes_find(reader->rest, '\n'), bytes_find(reader->rest, '\r'));
    struct bytes line = bytes_slice(reader->rest, 0, end);
    reader->rest = bytes_from(reader->rest, end);
    reader->rest = bytes_from(reader->rest, bytes_starts(reader->rest, bytes_of("\r\n")) ? 2 : 1);
    reader->line++;
    while (bytes_at(line, 0) == ' ' || bytes_at(line, 0) == '\t')
        line = bytes_from(line, 1);
    if (bytes_at(line, 0) == '#' || bytes_at(line, 0) == ';')
        line.size = 0;

    bool ok = line.size + 3 <= (size_t)size ||
              fail(&reader->fault, "the line is longer than %d bytes; shorten it", size - 3);
    if (ok) {
        memcpy(out, line.data, line.size);
        out[line.size] = '\0';
        ok = out[0] != '[' || (close_section(reader) && open_section(reader, out));
    }
    if (!ok && !reader->fault_line)
        reader->fault_line = reader->line;
    return ok ? out : NULL;
}

static bool read_file(struct reader *reader, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_read(path, FILE_MAX, &text, error);
    reader->rest = buffer_bytes(&text);

    ini_max_line = PATH_MAX;
    int malformed = ok ? ini_parse_stream(next_line, reader, take_key, reader) : 0;
    if (malformed)
        ok = fail(error, "%s:%d: expected [section] or key = value", path, malformed);
    else if (ok && (reader->fault_line || !close_section(reader)))
        ok = fail(error, "%s:%u: %s", path, reader->fault_line, reader->fault.message);
    buffer_free(&text);
    return ok;
}

static bool default_spool(char path[PATH_MAX], struct error *error)
{
    const char *state = secure_getenv("XDG_STATE_HOME");
    const char *home = secure_getenv("HOME");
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
    if (!add_printer(config, BUILT_IN_PRINTER, error))
        return false;
    struct printer *printer = last_printer(config);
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

static bool check_inputs(const struct config *config, const char *file, struct error *error)
{
    for (size_t i = 0; i < BUFFER_COUNT(&config->inputs, struct input); i++) {
        const struct input *input = BUFFER_ITEMS(&config->inputs, const struct input) + i;
        struct error why;
        if (!config_check_input(config, input, &why))
            return input->line ? fail(error, "%s:%u: %s", file, input->line, why.message)
                               : fail(error, "%s: %s", input_kind_name(input->kind), why.message);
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
                              .stream_timeout = USUAL_STREAM_TIMEOUT};
    struct reader reader = {.config = config};
    const char *file = flags->file;
    if (!file && access(TAPESPOOL_CONFIG, F_OK) == 0)
        file = TAPESPOOL_CONFIG;
    if (access(TAPESPOOL_LIBRARIES, F_OK) == 0)
        text_copy(config->jsl, sizeof config->jsl, TAPESPOOL_LIBRARIES);

    if (!default_spool(config->spool, error) || !set_http(&reader, DEFAULT_HTTP, error) ||
        (file && !read_file(&reader, file, error)) ||
        (flags->spool && !set_spool(&reader, flags->spool, error)) ||
        (flags->jsl && !set_jsl(&reader, flags->jsl, error)) ||
        (flags->http && !set_http(&reader, flags->http, error)) ||
        (flags->stream && !set_stream(&reader, flags->stream, error)) ||
        (flags->lpd && !set_lpd(&reader, flags->lpd, error)) ||
        (!flags->http && !reader.stream_named && !set_stream(&reader, DEFAULT_STREAM, error)) ||
        !make_absolute(config->spool, error) || !add_built_in_printer(config, error) ||
        !check_inputs(config, file, error))
        return false;

    if (!config->default_printer[0])
        text_copy(config->default_printer, sizeof config->default_printer,
                  config_printer_at(config, 0)->name);
    return config_find_printer(config, config->default_printer) ||
           fail(error, "%s:%u: there is no printer '%s'; add its section, or name another", file,
                reader.default_printer_line, config->default_printer);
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
}
