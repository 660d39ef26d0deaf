#include "api/viewer.h"

#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <wctype.h>

#include "api/jobs.h"
#include "base/text.h"
#include "render/pagefile.h"
#include "spool/parts.h"

enum { MATCHES_USUAL = 100, MATCHES_MAX = 1000 };
enum { BY_TEXT, BY_FROM, BY_LIMIT }; /* the search's parameters */

struct reading {
    struct exchange *exchange;
    json_t *report;
    FILE *in;
    struct page page;
    char *text; /* of the page, as the text format has it */
    size_t size;
    struct error error;
};

/* False once it has replied. */
static bool open_at(struct reading *reading, int64_t number)
{
    struct exchange *exchange = reading->exchange;
    reading->report = jobs_find_report(exchange);
    if (!reading->report)
        return false;
    int64_t pages = json_number_at(reading->report, "pages");
    if (number < 1 || number > pages)
        reply_problem(exchange, MHD_HTTP_NOT_FOUND, "the report has pages 1 to %" PRId64, pages);
    else if (!(reading->in = parts_open(exchange->service->spool, exchange->numbers[0],
                                        LAYOUT_PAGES, &reading->error)) ||
             !pagefile_seek(reading->in, (uint64_t)json_number_at(reading->report, "page_index"),
                            (uint64_t)number, &reading->error))
        reply_failure(exchange, &reading->error);
    return !exchange->status;
}

static bool write_text(struct reading *reading)
{
    struct report report = {0};
    free(reading->text);
    reading->text = NULL;
    FILE *out = open_memstream(&reading->text, &reading->size);
    void *state = out ? format_text.open(out, &report, &(struct style){0}) : NULL;
    bool ok = state && format_text.page(state, &reading->page) &&
              (!format_text.finish || format_text.finish(state, &report));
    if (state)
        format_text.release(state);
    return (out && fclose(out) == 0 && ok) || fail_memory(&reading->error);
}

/* The next page's lines, each with its line feed. False once it has replied. */
static bool read_page(struct reading *reading, struct bytes *lines)
{
    bool ok = (!reading->exchange->service->spool->stopping ||
               fail(&reading->error, "the daemon is stopping")) &&
              pagefile_next_page(reading->in, &reading->page, &reading->error) &&
              write_text(reading);
    if (ok)
        *lines = bytes_trim((struct bytes){(const uint8_t *)reading->text, reading->size}, '\f');
    else
        reply_failure(reading->exchange, &reading->error);
    return ok;
}

static void close_reading(struct reading *reading)
{
    if (reading->in)
        (void)fclose(reading->in);
    json_decref(reading->report);
    page_free(&reading->page);
    free(reading->text);
}

static struct bytes next_line(struct bytes *lines)
{
    struct bytes line = bytes_slice(*lines, 0, bytes_find(*lines, '\n'));
    *lines = bytes_from(*lines, line.size + 1);
    return line;
}

static json_t *string_of(struct bytes text)
{
    return json_stringn(text.size ? (const char *)text.data : "", text.size);
}

/* Every strike of the lines that have more than one. */
static json_t *list_overstrikes(const struct page *page)
{
    json_t *list = json_array();
    size_t count = page_strike_count(page);
    for (size_t i = 0; i < count; i++) {
        const struct strike *strike = page_strike(page, i);
        if ((i > 0 && page_strike(page, i - 1)->line == strike->line) ||
            (i + 1 < count && page_strike(page, i + 1)->line == strike->line))
            json_push(&list, json_pack("{si so}", "line", (int)strike->line, "text",
                                       string_of(page_text(page, strike))));
    }
    return list;
}

void viewer_show_page(struct exchange *exchange)
{
    struct reading reading = {.exchange = exchange};
    struct bytes text;
    if (open_at(&reading, exchange->numbers[2]) && read_page(&reading, &text)) {
        json_t *lines = json_array();
        while (text.size > 0)
            json_push(&lines, string_of(next_line(&text)));
        reply_json(exchange, MHD_HTTP_OK,
                   json_pack("{sO sI sO si so so}", "name", json_object_get(reading.report, "name"),
                             "page", (json_int_t)exchange->numbers[2], "pages",
                             json_object_get(reading.report, "pages"), "form_lines",
                             (int)reading.page.lines, "lines", lines, "overstrikes",
                             list_overstrikes(&reading.page)));
    }
    close_reading(&reading);
}

struct search {
    locale_t locale; /* or 0, and then only ASCII is folded */
    struct buffer wanted, line;
    json_t *matches;
};

static struct bytes fold(const struct search *search, struct bytes text, struct buffer *out)
{
    out->size = 0;
    uint8_t *room = buffer_reserve(out, text.size * UTF8_MAX + 1);
    for (size_t at = 0; room && at < text.size;) {
        uint8_t byte = text.data[at];
        if (byte < 0x80 || !search->locale) {
            room[out->size++] = byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
            at++;
            continue;
        }
        uint32_t character = utf8_next(text, &at);
        out->size +=
            utf8_put(room + out->size,
                     character == UTF8_INVALID ? 0xFFFD : towlower_l(character, search->locale));
    }
    return buffer_bytes(out);
}

static void search_page(struct search *search, int64_t page, struct bytes lines)
{
    for (int number = 1; lines.size > 0; number++) {
        struct bytes line = next_line(&lines);
        struct bytes folded = fold(search, line, &search->line);
        const uint8_t *found =
            memmem(folded.data, folded.size, search->wanted.data, search->wanted.size);
        if (found)
            json_push(&search->matches,
                      json_pack("{sI si sI so}", "page", (json_int_t)page, "line", number, "column",
                                (json_int_t)utf8_length(
                                    bytes_slice(folded, 0, (size_t)(found - folded.data))) +
                                    1,
                                "text", string_of(line)));
    }
}

void viewer_search(struct exchange *exchange)
{
    struct reading reading = {.exchange = exchange};
    int64_t page = 1;
    int64_t limit = MATCHES_USUAL;
    if (!exchange->values[BY_TEXT][0])
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "give the text to look for, as ?text=TOTAL");
    else if (exchange_number(exchange, BY_FROM, &page) &&
             exchange_number(exchange, BY_LIMIT, &limit))
        open_at(&reading, page);
    struct search search = {newlocale(LC_CTYPE_MASK, "C.UTF-8", 0), .matches = json_array()};
    fold(&search, bytes_of(exchange->values[BY_TEXT]), &search.wanted);
    int64_t pages = json_number_at(reading.report, "pages");
    for (struct bytes lines;
         !exchange->status && page <= pages &&
         json_array_size(search.matches) < size_min((size_t)limit, MATCHES_MAX) &&
         read_page(&reading, &lines);)
        search_page(&search, page++, lines);

    if (!exchange->status)
        reply_json(exchange, MHD_HTTP_OK,
                   search.wanted.failed || search.line.failed
                       ? NULL
                       : json_pack("{sO so}", "matches", search.matches, "next",
                                   json_known(page <= pages ? page : -1)));
    json_decref(search.matches);
    buffer_free(&search.wanted);
    buffer_free(&search.line);
    if (search.locale)
        freelocale(search.locale);
    close_reading(&reading);
}
