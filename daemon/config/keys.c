/* The keys of [daemon], [limits] and [printer NAME]. */
#include <strings.h>
#include <unistd.h>

#include "access/tokens.h"
#include "base/text.h"
#include "config/reader.h"
#include "tape/textfile.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

enum { WORKERS_MAX = 64, USUAL_TIMEOUT = 60, TIMEOUT_MAX = 86400, PEM_MAX = 1024 * 1024 };

struct printer *keys_last_printer(struct config *config)
{
    return BUFFER_ITEMS(&config->printers, struct printer) + config_printer_count(config) - 1;
}

bool keys_add_printer(struct config *config, const char *name, struct error *error)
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
    reader->http_line = reader->line;
    return address_parse(&reader->config->http, value, error);
}

static bool set_hosts(struct reader *reader, const char *value, struct error *error)
{
    text_copy(reader->config->hosts, sizeof reader->config->hosts, value);
    char name[256];
    for (const char *list = value; text_next_item(&list, name, sizeof name);) {
        if (name[0] == '[' ? name[strlen(name) - 1] != ']' : name[strspn(name, NAME_CHARACTERS)])
            return fail(error,
                        "expected names between commas, with no scheme or port, and found '%s'",
                        name);
    }
    return strlen(value) < sizeof reader->config->hosts || fail(error, "the list is too long");
}

static bool set_tokens(struct reader *reader, const char *value, struct error *error)
{
    struct buffer tokens = {0};
    reader->config->guarded = true;
    bool ok = files_path(reader->config->tokens, error, "%s", value) &&
              tokens_read(value, &tokens, error);
    buffer_free(&tokens);
    return ok;
}

static bool set_pem(struct reader *reader, const char *value, struct error *error)
{
    struct config *config = reader->config;
    struct buffer *text =
        strcmp(reader->key, "tls_key") == 0 ? &config->private_key : &config->certificate;
    reader->tls_line = reader->line;
    text->size = 0;
    return textfile_read(value, PEM_MAX, text, error) &&
           (strstr(buffer_string(text), "-----BEGIN ") ||
            fail(error, "%s is not in PEM form; convert it", value));
}

static bool set_stream(struct reader *reader, const char *value, struct error *error)
{
    reader->stream_named = true;
    return config_set_listener(reader->config, INPUT_STREAM, value, reader->line, error);
}

static bool set_lpd(struct reader *reader, const char *value, struct error *error)
{
    return config_set_listener(reader->config, INPUT_LPD, value, reader->line, error);
}

static bool set_allow(struct reader *reader, const char *value, struct error *error)
{
    return address_allow(&reader->config->allowed, value, error);
}

bool keys_read_seconds(const char *value, unsigned *out, struct error *error)
{
    int64_t seconds;
    if (!text_duration(value, &seconds) || seconds < 1 || seconds > TIMEOUT_MAX)
        return fail(error, "expected from 1 to %d seconds and found '%s'", TIMEOUT_MAX, value);
    *out = (unsigned)seconds;
    return true;
}

static bool set_stream_timeout(struct reader *reader, const char *value, struct error *error)
{
    return keys_read_seconds(value, &reader->config->stream_timeout, error);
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
    return device_configure(keys_last_printer(reader->config), value, error);
}

static bool set_format(struct reader *reader, const char *value, struct error *error)
{
    keys_last_printer(reader->config)->format = format_find(value, error);
    return keys_last_printer(reader->config)->format != NULL;
}

static bool set_timeout(struct reader *reader, const char *value, struct error *error)
{
    return keys_read_seconds(value, &keys_last_printer(reader->config)->timeout, error);
}

static bool set_reports(struct reader *reader, const char *value, struct error *error)
{
    struct printer *printer = keys_last_printer(reader->config);
    text_copy(printer->reports, sizeof printer->reports, value);
    return strlen(value) < sizeof printer->reports ||
           fail(error, "the list is too long; use wider patterns");
}

static bool set_forms(struct reader *reader, const char *value, struct error *error)
{
    keys_last_printer(reader->config)->ignores_forms = strcasecmp(value, "ignore") == 0;
    return keys_last_printer(reader->config)->ignores_forms || strcasecmp(value, "hold") == 0 ||
           fail(error, "expected hold or ignore and found '%s'", value);
}

static bool set_expire_after(struct reader *reader, const char *value, struct error *error)
{
    return text_duration(value, &reader->config->expiry.seconds) ||
           fail(error, "expected an age, such as 30d or 12h, and found '%s'", value);
}

static bool read_size(const char *value, int64_t *out, struct error *error)
{
    return text_size(value, out) ||
           fail(error, "expected a size, such as 10G, and found '%s'", value);
}

static bool set_spool_limit(struct reader *reader, const char *value, struct error *error)
{
    return read_size(value, &reader->config->expiry.bytes, error);
}

static bool set_inline_limit(struct reader *reader, const char *value, struct error *error)
{
    return read_size(value, &reader->config->inline_limit, error);
}

static bool set_style(struct reader *reader, const char *value, struct error *error)
{
    const struct style_key *key = style_keys;
    while (strcmp(key->name, reader->key) != 0)
        key++;
    return key->set(&keys_last_printer(reader->config)->style, value, error);
}

static const struct {
    enum section section;
    const char *name;
    bool (*set)(struct reader *reader, const char *value, struct error *error);
} keys[] = {
    {SECTION_DAEMON, "spool", set_spool},
    {SECTION_DAEMON, "http", set_http},
    {SECTION_DAEMON, "hosts", set_hosts},
    {SECTION_DAEMON, "tokens", set_tokens},
    {SECTION_DAEMON, "tls_certificate", set_pem},
    {SECTION_DAEMON, "tls_key", set_pem},
    {SECTION_DAEMON, "stream", set_stream},
    {SECTION_DAEMON, "lpd", set_lpd},
    {SECTION_DAEMON, "allow", set_allow},
    {SECTION_DAEMON, "stream_timeout", set_stream_timeout},
    {SECTION_DAEMON, "jsl", set_jsl},
    {SECTION_DAEMON, "workers", set_workers},
    {SECTION_DAEMON, "default_printer", set_default_printer},
    {SECTION_DAEMON, "expire_after", set_expire_after},
    {SECTION_DAEMON, "spool_limit", set_spool_limit},
    {SECTION_DAEMON, "inline_limit", set_inline_limit},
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

static bool is_new(struct reader *reader, size_t index, const char *name, struct error *error)
{
    bool seen = reader->seen >> index & 1;
    reader->seen |= (uint64_t)1 << index;
    return !seen || fail(error, "'%s' is given twice in this section; remove one", name);
}

static bool set_limit(struct reader *reader, const char *name, const char *value,
                      struct error *error)
{
    if (!limit_set(&reader->config->limits, name, value, error))
        return false;
    enum limit limit = LIMIT_UNPACKED_SIZE;
    while (strcasecmp(name, limit_name(limit)) != 0)
        limit++;
    return is_new(reader, limit, name, error);
}

bool keys_set(struct reader *reader, const char *name, const char *value, struct error *error)
{
    if (reader->section == SECTION_NONE)
        return fail(error, "'%s' is outside any section; put [daemon] or [printer NAME] above it",
                    name);
    if (reader->section == SECTION_INPUT)
        return config_set_input(reader->config, name, value, error);
    if (reader->section == SECTION_LIMITS)
        return set_limit(reader, name, value, error);
    char known[256] = "";
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i].section != reader->section)
            continue;
        size_t used = strlen(known);
        text_format(known + used, sizeof known - used, "%s%s", used ? ", " : "", keys[i].name);
        if (strcasecmp(name, keys[i].name) != 0)
            continue;
        if (!is_new(reader, i, name, error))
            return false;
        reader->key = keys[i].name;
        return value[0] ? keys[i].set(reader, value, error)
                        : fail(error, "'%s' has no value; give one, or remove the line", name);
    }
    return fail(error, "there is no key '%s' in this section; it has %s", name, known);
}
