#include "spool/claim.h"

#include <stdlib.h>

#include "base/text.h"
#include "spool/parts.h"
#include "spool/queue.h"

/* Jobs that were running at a crash take turns, so that the one at fault takes no other with it. */
static int64_t find_next(struct db *db)
{
    sqlite3_stmt *row = db_query(
        db,
        "SELECT id FROM jobs INDEXED BY jobs_to_decode WHERE state = 'queued' AND (crashes = 0 "
        "OR NOT EXISTS (SELECT 1 FROM jobs WHERE decoding AND crashes > 0)) "
        "ORDER BY priority DESC, id LIMIT 1",
        "");
    int64_t id = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
    return id;
}

static void take_next(struct db *db, void *context)
{
    struct assignment *claim = context;
    struct queue_event event = {.id = find_next(db), .event = EVENT_CLAIM};
    if (!event.id)
        return;
    sqlite3_stmt *row = db_query(
        db,
        "SELECT options, coalesce((SELECT contents FROM shelves WHERE shelves.id = shelf), '{}'), "
        "jsl, printer, arrival, bytes FROM jobs WHERE id = ?",
        "i", event.id);
    if (!db_next(db, row))
        return;
    db_copy(db, row, 0, &claim->options);
    db_copy(db, row, 1, &claim->libraries);
    db_copy(db, row, 2, &claim->jsl);
    text_copy(claim->printer, sizeof claim->printer, db_text(row, 3));
    claim->arrival = (enum arrival)sqlite3_column_int(row, 4);
    claim->bytes = sqlite3_column_int64(row, 5);
    parts_get_inline(db, event.id, 1, &claim->upload);
    queue_apply_within(db, &event);
    claim->job = event.job;
    claim->spool->last_claimed = event.id;
    claim->leaves_more = find_next(db) != 0;
}

bool claim_job(struct spool *spool, struct assignment *claim, struct error *error)
{
    *claim = (struct assignment){.spool = spool, .generation = spool->generation};
    bool ok = store_note(spool->store, take_next, claim, error);
    if (!ok)
        claim_release(claim);
    return ok;
}

void claim_release(struct assignment *claim)
{
    buffer_free(&claim->options);
    buffer_free(&claim->libraries);
    buffer_free(&claim->jsl);
    buffer_free(&claim->upload);
    *claim = (struct assignment){0};
}

struct decoding {
    struct queue_event event;
    const struct decode_result *result;
    const struct pagefile_writer *pages;
    const struct buffer *inline_pages;
    const struct steering *steering;
    struct assignment *next;
    char *findings;
    char *map;
    char printer[TICKET_PRINTER_SIZE]; /* to which it goes; "" if it is routed to several */
};

static void record_decoding(struct db *db, void *context)
{
    struct decoding *decoding = context;
    const struct pagefile_writer *pages = decoding->pages;
    int64_t id = decoding->event.id;
    bool kept = decoding->event.event == EVENT_DECODED;
    size_t count = kept ? BUFFER_COUNT(&pages->reports, struct pagefile_report) : 0;
    sqlite3_stmt *row = db_query(db, "SELECT printer, moves FROM jobs WHERE id = ?", "i", id);
    if (!db_next(db, row))
        return;
    text_copy(decoding->printer, sizeof decoding->printer, db_text(row, 0));
    const struct config *routes = sqlite3_column_int(row, 1) ? NULL : decoding->steering->routes;
    const char *department = decoding->steering->department;
    bool routed = false;
    for (size_t i = 0; i < count; i++) {
        const struct pagefile_report *entry =
            BUFFER_ITEMS(&pages->reports, const struct pagefile_report) + i;
        const struct report *report = &entry->report;
        const char *printer = routes ? config_route(routes, report->name) : NULL;
        routed |= printer != NULL;
        db_run(db,
               "REPLACE INTO reports (job, number, kind, name, file, pages, copies, collated, "
               "duplex, position, page_index, printer, department) "
               "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
               "iissiiiiiiiss", id, (int64_t)report->number, report->kind, report->name,
               (int64_t)report->file, (int64_t)report->pages, (int64_t)report->copies,
               (int64_t)report->collate, (int64_t)report->duplex, (int64_t)entry->start,
               (int64_t)entry->index, printer, department[0] ? department : report->department);
    }
    parts_put_inline(db, id, LAYOUT_PAGES, decoding->inline_pages);
    db_run(db, "REPLACE INTO results (job, findings, tape) VALUES (?, ?, ?)", "iss", id,
           decoding->findings, decoding->map);
    db_run(
        db,
        "UPDATE OR FAIL jobs SET reports = ?, pages = ?, errors = ?, routed = ?, page_bytes = ?, "
        "hold = hold OR ? WHERE id = ?",
        "iiiiiii", (int64_t)count, (int64_t)decoding->result->pages,
        (int64_t)decoding->result->findings.errors, (int64_t)routed,
        (int64_t)(kept ? pages->offset : 0), (int64_t)decoding->steering->changes_forms, id);
    queue_apply_within(db, &decoding->event);
    if (routed)
        decoding->printer[0] = '\0';
    take_next(db, decoding->next);
}

static char *dump_and_release(json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    json_decref(value);
    return text;
}

bool claim_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, const struct buffer *inline_pages,
                   const struct steering *steering, struct assignment *next, struct error *error)
{
    *next = (struct assignment){.spool = spool, .generation = spool->generation};
    bool refused = result->outcome == OUTCOME_REFUSED;
    struct decoding decoding = {
        .event = {.id = job->id,
                  .event = refused ? EVENT_REFUSE : EVENT_DECODED,
                  .reason =
                      refused ? "its tape was refused: its findings say why"
                      : steering->changes_forms && !result->findings.errors
                          ? "it asks for other forms: read its findings, load them, then release it"
                          : NULL},
        .result = result,
        .pages = pages,
        .inline_pages = refused ? NULL : inline_pages,
        .steering = steering,
        .next = next,
        .findings = dump_and_release(findings_json(&result->findings)),
        .map = dump_and_release(map_json(&result->map)),
    };
    bool ok = decoding.findings && decoding.map
                  ? store_note(spool->store, record_decoding, &decoding, error)
                  : fail_memory(error);
    if (ok) {
        *job = decoding.event.job;
        spool->pages_decoded += result->pages;
        spool_ring(spool, CALLING_PRINT, decoding.printer[0] ? decoding.printer : NULL);
        spool_ring(spool, CALLING_EXPIRE, NULL);
    } else {
        claim_release(next);
    }
    free(decoding.findings);
    free(decoding.map);
    return ok;
}
