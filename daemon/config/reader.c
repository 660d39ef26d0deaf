/* The configuration file's lines and sections. */
#include "config/reader.h"

#include <ini.h>
#include <strings.h>

#include "base/text.h"
#include "tape/textfile.h"

enum { FILE_MAX = 1024 * 1024 };

static int take_key(void *context, const char *section, const char *name, const char *value)
{
    (void)section;
    struct reader *reader = context;
    if (!keys_set(reader, name, value, &reader->fault))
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
        check_printer(keys_last_printer(reader->config), &reader->fault))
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
        return keys_add_printer(reader->config, count == 2 ? words[1] : "", &reader->fault);
    for (enum input_kind kind = INPUT_RAW; count == 2 && kind < INPUT_KINDS; kind++) {
        if (strcasecmp(words[0], input_kind_name(kind)) != 0)
            continue;
        reader->section = SECTION_INPUT;
        return config_add_input(reader->config, kind, words[1], reader->line, &reader->fault);
    }
    reader->section = strcasecmp(words[0], "limits") == 0 ? SECTION_LIMITS : SECTION_DAEMON;
    return (count == 1 &&
            (reader->section == SECTION_LIMITS || strcasecmp(words[0], "daemon") == 0)) ||
           fail(&reader->fault,
                "there is no section [%s]; use [daemon], [limits], or printer, raw, hercules or "
                "folder with "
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

bool reader_read(struct reader *reader, const char *path, struct error *error)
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
    reader->line = 0;
    return ok;
}
