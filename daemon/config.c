#include "config.h"

#include <ini.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "tape/textfile.h"

#define DEFAULT_HTTP "127.0.0.1:9700"
#define BUILT_IN_PRINTER "pdf"
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

enum { FILE_MAX = 1024 * 1024, WORKERS_MAX = 64 };
enum section { SECTION_NONE, SECTION_DAEMON, SECTION_PRINTER };

struct reader {
    struct config *config;
    struct bytes rest;
    unsigned line;
    enum section section;
    unsigned section_line;
    unsigned seen; /* a bit for each key given in this section */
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

static struct printer *last_printer(struct config *config)
{
    return BUFFER_ITEMS(&config->printers, struct printer) + config_printer_count(config) - 1;
}

static bool add_printer(struct config *config, const char *name, struct error *error)
{
    struct printer printer = {.format = &format_pdf};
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
    return address_parse(&reader->config->http, value, error);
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

static const struct {
    enum section section;
    const char *name;
    bool (*set)(struct reader *reader, const char *value, struct error *error);
} keys[] = {
    {SECTION_DAEMON, "spool", set_spool},
    {SECTION_DAEMON, "http", set_http},
    {SECTION_DAEMON, "jsl", set_jsl},
    {SECTION_DAEMON, "workers", set_workers},
    {SECTION_DAEMON, "default_printer", set_default_printer},
    {SECTION_PRINTER, "uri", set_uri},
    {SECTION_PRINTER, "format", set_format},
};

static bool set_key(struct reader *reader, const char *name, const char *value)
{
    struct error *error = &reader->fault;
    if (reader->section == SECTION_NONE)
        return fail(error, "'%s' is outside any section; put [daemon] or [printer NAME] above it",
                    name);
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

static bool close_section(struct reader *reader)
{
    if (reader->section != SECTION_PRINTER || last_printer(reader->config)->device)
        return true;
    reader->fault_line = reader->section_line;
    return fail(&reader->fault, "printer '%s' has no uri; add one, such as uri = file:///srv/print",
                last_printer(reader->config)->name);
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
    return (count == 1 && strcasecmp(words[0], "daemon") == 0) ||
           fail(&reader->fault, "there is no section [%s]; use [daemon] or [printer NAME]", inside);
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

bool config_load(struct config *config, const struct config_flags *flags, struct error *error)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    *config = (struct config){.workers = cores < 2 ? 2 : cores > 8 ? 8 : (unsigned)cores};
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
        !make_absolute(config->spool, error) || !add_built_in_printer(config, error))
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
    buffer_free(&config->printers);
}
