#include "report/sorter.h"

#include "base/files.h"
#include "base/text.h"

/* The scratch file is read once for each. */
enum { REPORTS_MAX = 256 };

struct key {
    char text[sizeof((struct record_marks *)0)->report];
};

/* It precedes the record's bytes, from the start of its preamble. */
struct entry {
    size_t report;
    struct record record;
};

static void give_up(struct press *press, const char *what)
{
    if (!press->stacker.failed)
        press->stacker.failed =
            !fail_errno(press->stacker.error, "cannot %s interspersed reports", what);
}

static void name_reports(struct press *press, const char *file_name, const struct key *key)
{
    struct report *report = &press->file_report;
    text_format(report->name, sizeof report->name, "%s%s%s", file_name, key->text[0] ? " " : "",
                key->text);
    if (press->stacker.report.pages == 0 && !press->report.named)
        text_copy(press->stacker.report.name, sizeof report->name, report->name);
}

static size_t find_report(struct sorter *sorter, struct press *press, const struct record *record)
{
    struct key key = {""};
    text_copy(key.text, sizeof key.text, record->marks.report);
    size_t count = BUFFER_COUNT(&sorter->keys, struct key);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(BUFFER_ITEMS(&sorter->keys, struct key)[i].text, key.text) == 0)
            return i;
    }
    if (count == REPORTS_MAX) {
        note_warning(press->findings, "interspersed-limit", record->place,
                     "The file has more than %d interspersed reports, so the rest are printed "
                     "together. Check that this is the right job.",
                     REPORTS_MAX);
        return count - 1;
    }
    if (count == 0) {
        text_copy(sorter->file_name, sizeof sorter->file_name, press->file_report.name);
        name_reports(press, sorter->file_name, &key);
    }
    if (!buffer_append(&sorter->keys, &key, sizeof key))
        give_up(press, "list");
    return count;
}

bool sorter_is_first(struct sorter *sorter, struct press *press, const struct record *record)
{
    struct entry entry = {find_report(sorter, press, record), *record};
    if (entry.report == 0 || stacker_is_stopped(&press->stacker))
        return entry.report == 0;
    size_t size = record->preamble + record->data.size;
    sorter->size += sizeof entry + size;
    if (!limit_allows(press->stacker.limits, LIMIT_OUTPUT_SIZE, sorter->size,
                      "the scratch file of interspersed reports", &press->stacker.excess))
        return false;
    if (!sorter->waiting)
        sorter->waiting = files_scratch(sorter->directory, press->stacker.error);
    if (!sorter->waiting)
        press->stacker.failed = true;
    else if (fwrite(&entry, sizeof entry, 1, sorter->waiting) != 1 ||
             (size && fwrite(record->data.data - record->preamble, size, 1, sorter->waiting) != 1))
        give_up(press, "keep");
    return false;
}

static void print_report(struct sorter *sorter, struct press *press, size_t report,
                         struct buffer *bytes)
{
    if (fseeko(sorter->waiting, 0, SEEK_SET) != 0)
        give_up(press, "keep");
    for (struct entry entry; !stacker_is_stopped(&press->stacker) &&
                             fread(&entry, sizeof entry, 1, sorter->waiting) == 1;) {
        size_t size = entry.record.preamble + entry.record.data.size;
        uint8_t *room = buffer_reserve(bytes, size);
        if (!room || fread(room, 1, size, sorter->waiting) != size) {
            give_up(press, "read back");
        } else if (entry.report == report) {
            entry.record.data.data = room + entry.record.preamble;
            logic_record(press, &entry.record);
        }
    }
    if (ferror(sorter->waiting))
        give_up(press, "read back");
}

void sorter_print_rest(struct sorter *sorter, struct press *press)
{
    struct buffer bytes = {0};
    for (size_t i = 1; sorter->waiting && i < BUFFER_COUNT(&sorter->keys, struct key); i++) {
        press_end_file(press);
        name_reports(press, sorter->file_name, BUFFER_ITEMS(&sorter->keys, struct key) + i);
        print_report(sorter, press, i, &bytes);
    }
    if (sorter->waiting)
        (void)fclose(sorter->waiting);
    sorter->waiting = NULL;
    sorter->size = 0;
    buffer_free(&sorter->keys);
    buffer_free(&bytes);
}
