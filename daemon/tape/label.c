#include "tape/label.h"

#include <time.h>

#include "base/text.h"

/* Writers kept the century blank after 1999, and no labelled tape is older than 1960. */
enum { FIRST_YEAR_OF_1900S = 60 };

static const char *columns_text(const struct label *label, size_t from, size_t to, char *out,
                                size_t size)
{
    while (to > from && label->columns[to - 1] == ' ')
        to--;
    uint8_t text[LABEL_TEXT_SIZE];
    size_t used = 0;
    for (size_t i = from; i < to; i++)
        used += utf8_put(text + used, label->columns[i]);
    text[used] = 0;
    text_copy(out, size, (const char *)text);
    return out;
}

void label_decode(struct label *label, const struct block *block, const struct charset *charset)
{
    *label = (struct label){.place = block->place};
    for (size_t i = 0; i < LABEL_SIZE; i++) {
        uint32_t character = charset->unicode[bytes_at(block->data, i)];
        bool binary = text_is_control(character) || character >= CHARSET_UNDEFINED;
        label->columns[i] = (uint16_t)(character == 0 ? ' ' : binary ? '?' : character);
    }
    columns_text(label, 0, 4, label->id, sizeof label->id);
}

static const struct label_field *find_field(const struct label *label, const char *name)
{
    for (const struct label_field *field = label->fields; field && field->name; field++) {
        if (strcmp(field->name, name) == 0)
            return field;
    }
    return NULL;
}

const char *label_text(const struct label *label, const char *field, char *out, size_t size)
{
    const struct label_field *found = find_field(label, field);
    size_t from = found ? found->first - 1U : 0;
    size_t to = found ? found->last : 0;
    while (from < to && label->columns[from] == ' ')
        from++;
    return columns_text(label, from, to, out, size);
}

char label_flag(const struct label *label, const char *field)
{
    const struct label_field *found = find_field(label, field);
    uint16_t character = found ? label->columns[found->first - 1] : ' ';
    return (char)(character < 0x80 ? character : '?');
}

int64_t label_number(const struct label *label, const char *field)
{
    char text[LABEL_TEXT_SIZE];
    int64_t number;
    return text_number(label_text(label, field, text, sizeof text), 0, INT64_MAX, &number) ? number
                                                                                           : -1;
}

void label_date(const struct label *label, const char *field, char out[LABEL_DATE_SIZE])
{
    char text[LABEL_TEXT_SIZE];
    size_t length = strlen(label_text(label, field, text, sizeof text));
    int64_t number = label_number(label, field);
    int day = (int)(number % 1000);
    int year = (int)(number / 1000 % 100);
    out[0] = '\0';
    if (number < 0 || length < 5 || length > 6 || day < 1 || day > 366)
        return;
    if (length == 5 && year == 99 && day >= 365 && strcmp(field, "expires") == 0) {
        text_copy(out, LABEL_DATE_SIZE, "never");
        return;
    }
    if (length == 6)
        year += 2000 + (int)(number / 100000) * 100;
    else
        year += year < FIRST_YEAR_OF_1900S ? 2000 : 1900;

    struct tm date = {.tm_year = year - 1900, .tm_mday = day};
    if (timegm(&date) != -1 && date.tm_year == year - 1900)
        text_format(out, LABEL_DATE_SIZE, "%04d-%02d-%02d", year, date.tm_mon + 1, date.tm_mday);
}

const char *label_line(const struct label *label, char out[LABEL_TEXT_SIZE])
{
    return columns_text(label, 0, LABEL_SIZE, out, LABEL_TEXT_SIZE);
}

json_t *label_json(const struct label *label)
{
    char text[LABEL_TEXT_SIZE];
    json_t *fields = json_object();
    for (const struct label_field *field = label->fields; field && field->name; field++)
        json_put(&fields, field->name,
                 json_string(label_text(label, field->name, text, sizeof text)));
    return json_pack("{ss sI sI ss so}", "id", label->id, "volume", (json_int_t)label->place.volume,
                     "offset", (json_int_t)label->place.offset, "text", label_line(label, text),
                     "fields", fields);
}
