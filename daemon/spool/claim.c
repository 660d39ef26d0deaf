#include "spool/claim.h"

#include <stdlib.h>

#include "base/text.h"
#include "spool/queue.h"

struct claiming {
    struct queue_event event;
    json_t *ticket;
};

/* Jobs that were running at a crash take turns, so that the one at fault takes no other with it. */
static void find_next(struct db *db, void *context)
{
    sqlite3_stmt *row = db_query(
        db,
        "SELECT id FROM jobs INDEXED BY jobs_to_decode WHERE state = 'queued' AND (crashes = 0 "
        "OR NOT EXISTS (SELECT 1 FROM jobs WHERE decoding AND crashes > 0)) "
        "ORDER BY priority DESC, id LIMIT 1",
        "");
    *(int64_t *)context = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
}

static void take_next(struct db *db, void *context)
{
    struct claiming *claiming = context;
    find_next(db, &claiming->event.id);
    sqlite3_stmt *row = db_query(
        db,
        "SELECT options, coalesce((SELECT contents FROM shelves WHERE shelves.id = shelf), '{}'), "
        "jsl, printer, arrival, bytes FROM jobs WHERE id = ?",
        "i", claiming->event.id);
    if (!db_next(db, row))
        return;
    claiming->ticket =
        json_pack("{so so so ss si sI}", "options", json_loads(db_text(row, 0), 0, NULL),
                  "libraries", json_loads(db_text(row, 1), 0, NULL), "jsl",
                  json_said(db_text(row, 2)), "printer", db_text(row, 3), "arrival",
                  sqlite3_column_int(row, 4), "bytes", (json_int_t)sqlite3_column_int64(row, 5));
    queue_apply_within(db, &claiming->event);
}

bool claim_job(struct spool *spool, struct job *job, json_t **ticket, struct error *error)
{
    struct claiming claiming = {.event.event = EVENT_CLAIM};
    bool ok = store_read(spool->store, find_next, &claiming.event.id, error) &&
              (!claiming.event.id || store_note(spool->store, take_next, &claiming, error));
    if (!ok)
        json_decref(claiming.ticket);
    *job = claiming.event.job;
    *ticket = ok ? claiming.ticket : NULL;
    return ok;
}

struct decoding {
    struct queue_event event;
    const struct decode_result *result;
    const struct pagefile_writer *pages;
    const struct steering *steering;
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
    const struct config *routes = db_run(db, "SELECT 1 FROM jobs WHERE id = ? AND moves", "i", id)
                                      ? NULL
                                      : decoding->steering->routes;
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
    db_run(db, "REPLACE INTO results (job, findings, tape) VALUES (?, ?, ?)", "iss", id,
           decoding->findings, decoding->map);
    db_run(db,
           "UPDATE jobs SET reports = ?, pages = ?, errors = ?, routed = ?, page_bytes = ?, "
           "hold = hold OR ? WHERE id = ?",
           "iiiiiii", (int64_t)count, (int64_t)decoding->result->pages,
           (int64_t)decoding->result->findings.errors, (int64_t)routed,
           (int64_t)(kept ? pages->offset : 0), (int64_t)decoding->steering->changes_forms, id);
    queue_apply_within(db, &decoding->event);
    sqlite3_stmt *row =
        db_query(db, "SELECT printer FROM jobs WHERE id = ? AND NOT routed", "i", id);
    if (db_next(db, row))
        text_copy(decoding->printer, sizeof decoding->printer, db_text(row, 0));
}

static char *dump_and_release(json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    json_decref(value);
    return text;
}

bool claim_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, const struct steering *steering,
                   struct error *error)
{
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
        .steering = steering,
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
    }
    free(decoding.findings);
    free(decoding.map);
    return ok;
}
