#include "view.h"

#include <inttypes.h>

#include "base/text.h"

enum { COLUMNS_MAX = 16, CELL_SIZE = 1024, WRAP_WIDTH = 92 };

void view_line(FILE *out, const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(line, sizeof line, format, arguments);
    va_end(arguments);
    (void)fprintf(out, "%s\n", line);
}

/* A NULL row is the headings. Returns the cell's width. */
static size_t cell_text(const struct column *column, const json_t *row, char out[CELL_SIZE])
{
    const json_t *value = json_object_get(row, column->key);
    if (!row)
        text_copy(out, CELL_SIZE, column->heading + (column->heading[0] == '>'));
    else if (json_is_integer(value))
        text_format(out, CELL_SIZE, "%lld", json_integer_value(value));
    else if (json_is_string(value))
        text_copy(out, CELL_SIZE, json_string_value(value));
    else
        text_copy(out, CELL_SIZE, json_is_true(value) ? "yes" : "-");
    return utf8_length(bytes_of(out));
}

static void print_row(FILE *out, const struct column *columns, const size_t *widths,
                      const json_t *row)
{
    size_t gap = 0;
    for (size_t i = 0; columns[i].heading; i++) {
        char text[CELL_SIZE];
        size_t spare = widths[i] - cell_text(&columns[i], row, text);
        bool right = columns[i].heading[0] == '>';
        (void)fprintf(out, "%*s%s", (int)(gap + (right ? spare : 0)), "", text);
        gap = 2 + (right ? 0 : spare);
    }
    (void)fputc('\n', out);
}

static void widen(const struct column *columns, size_t *widths, const json_t *row)
{
    char text[CELL_SIZE];
    for (size_t i = 0; columns[i].heading; i++)
        widths[i] = size_max(widths[i], cell_text(&columns[i], row, text));
}

void view_rows(FILE *out, const struct column *columns, const struct rows *rows)
{
    size_t widths[COLUMNS_MAX] = {0};
    widen(columns, widths, NULL);
    for (size_t i = 0; i < rows->count; i++) {
        json_t *row = rows->make(rows->context, i);
        widen(columns, widths, row);
        json_decref(row);
    }
    if (rows->count > 0)
        print_row(out, columns, widths, NULL);
    for (size_t i = 0; i < rows->count; i++) {
        json_t *row = rows->make(rows->context, i);
        print_row(out, columns, widths, row);
        json_decref(row);
    }
}

static json_t *array_row(const void *array, size_t index)
{
    return json_incref(json_array_get(array, index));
}

void view_table(FILE *out, const struct column *columns, const json_t *rows)
{
    view_rows(out, columns, &(struct rows){json_array_size(rows), array_row, rows});
}

static void print_wrapped(FILE *out, const char *text)
{
    while (*text) {
        size_t length = strlen(text);
        if (length > WRAP_WIDTH) {
            const char *blank = memrchr(text, ' ', WRAP_WIDTH + 1);
            length = blank ? (size_t)(blank - text) : strcspn(text, " ");
        }
        view_line(out, "    %.*s", (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

void view_findings(FILE *out, const json_t *findings)
{
    static const char *const parts[] = {"volume", "file", "block", "record", "offset"};
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        struct buffer place = {0};
        for (size_t part = 0; part < COUNT_OF(parts); part++) {
            int64_t number = json_number_at(finding, parts[part]);
            if (number >= 0)
                buffer_printf(&place, "%s %s %" PRId64, place.size ? "," : " at", parts[part],
                              number);
        }
        if (json_number_at(finding, "count") > 1)
            buffer_printf(&place, " (and %" PRId64 " more)", json_number_at(finding, "count") - 1);
        view_line(out, "%s: %s%s", json_text_at(finding, "severity"), json_text_at(finding, "code"),
                  buffer_string(&place));
        print_wrapped(out, json_text_at(finding, "message"));
        buffer_free(&place);
    }
}

enum exit_status view_json(const json_t *value, enum exit_status status)
{
    if (!value || json_dumpf(value, stdout, JSON_INDENT(2)) != 0)
        return complain(EXIT_ERRORS, "cannot write the JSON");
    putchar('\n');
    return status;
}

/* A line end within a string is escaped, so any that comes here is the layout's. */
static int print_indented(const char *text, size_t size, void *indent)
{
    for (size_t i = 0; i < size; i++) {
        putchar(text[i]);
        if (text[i] == '\n')
            (void)fputs(indent, stdout);
    }
    return 0;
}

enum exit_status view_reports_json(const struct rows *reports, const json_t *findings,
                                   enum exit_status status)
{
    bool ok = true;
    (void)fputs("{\n  \"reports\": [", stdout);
    for (size_t i = 0; i < reports->count && ok; i++) {
        json_t *row = reports->make(reports->context, i);
        (void)fputs(i > 0 ? ",\n    " : "\n    ", stdout);
        ok = json_dump_callback(row, print_indented, "    ", JSON_INDENT(2)) == 0;
        json_decref(row);
    }
    (void)printf("%s],\n  \"findings\": ", reports->count > 0 ? "\n  " : "");
    if (!ok || json_dump_callback(findings, print_indented, "  ", JSON_INDENT(2)) != 0)
        return complain(EXIT_ERRORS, "cannot write the JSON");
    (void)fputs("\n}\n", stdout);
    return status;
}

void view_diagnostics(FILE *out, const char *file, const json_t *diagnostics)
{
    for (size_t i = 0; i < json_array_size(diagnostics); i++) {
        const json_t *item = json_array_get(diagnostics, i);
        int64_t column = json_number_at(item, "column");
        view_line(out, "%s:%" PRId64 ":%" PRId64 ": %s: %s", file, json_number_at(item, "line"),
                  column, json_text_at(item, "severity"), json_text_at(item, "message"));
        view_line(out, "    %s", json_text_at(item, "source"));
        view_line(out, "    %*s %s", (int)size_min((size_t)column, 400), "^",
                  json_text_at(item, "fix"));
    }
}

enum exit_status view_receipt(const struct invocation *invocation, const json_t *receipt)
{
    if (invocation->json)
        return view_json(receipt, EXIT_DONE);
    view_line(stdout, "Job %" PRId64 " is %s.", json_number_at(receipt, "id"),
              json_text_at(receipt, "state"));
    return EXIT_DONE;
}
