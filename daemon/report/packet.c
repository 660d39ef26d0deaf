/* Finding DJDE records in the data, and what becomes of a packet of them. */
#include "jsl/djde.h"
#include "report/press.h"

enum { PACKET_MAX = 64 * 1024 };

static void forget(struct press *press)
{
    press->packet.size = 0;
    press->packet_places.size = 0;
    press->packet_depth = 0;
}

static struct place place_of(const struct press *press, size_t index)
{
    size_t last = BUFFER_COUNT(&press->packet_places, struct place) - 1;
    return BUFFER_ITEMS(&press->packet_places, const struct place)[size_min(index, last)];
}

/* What ABNORMAL ERROR makes of a fault. STOP asked the operator, as holding the job does. */
static void note_fault(struct press *press, struct place place, const char *message,
                       const char *fix)
{
    static const char *const outcomes[] = {
        [ABNORMAL_STOP] = "It is left out; check the pages after it",
        [ABNORMAL_CONTINUE] = "It is left out, as ABNORMAL ERROR=CONTINUE says",
        [ABNORMAL_ABORT] = "Its report is dropped, as ABNORMAL ERROR=ABORT says",
    };
    int policy = press->now.abnormal.error;
    findings_add(press->findings, policy == ABNORMAL_CONTINUE ? SEVERITY_WARNING : SEVERITY_ERROR,
                 "djde", place, "Faulty DJDE: %s (%s). %s%s.", message, fix, outcomes[policy],
                 policy == ABNORMAL_ABORT && press->stacker.earlier_pages
                     ? ", but for its pages before the last change of COPIES"
                     : "");
    press->report.aborted |= policy == ABNORMAL_ABORT;
    press->report.has_data |= policy == ABNORMAL_ABORT;
}

void packet_abandon(struct press *press)
{
    if (bytes_trim(bytes_trim(buffer_bytes(&press->packet), '\n'), ' ').size > 0)
        note_fault(press, place_of(press, 0), "the packet that starts here has no END",
                   "end its last record with END;");
    forget(press);
}

static void report_diagnostics(struct press *press, const struct diagnostics *diagnostics)
{
    const struct diagnostic *list = BUFFER_ITEMS(&diagnostics->list, const struct diagnostic);
    for (size_t i = 0; i < BUFFER_COUNT(&diagnostics->list, struct diagnostic); i++) {
        struct place place = place_of(press, list[i].spot.line - 1);
        if (strcmp(list[i].code, "limit") == 0)
            note_error(press->findings, "limit", place, "Part of a DJDE is left out: %s.",
                       list[i].message);
        else if (list[i].severity == SEVERITY_ERROR)
            note_fault(press, place, list[i].message, list[i].fix);
        else
            note_once(press->findings, list[i].code, place, "DJDE %s; %s.", list[i].message,
                      list[i].fix);
    }
}

/* True if it was faulty. */
static bool apply(struct press *press)
{
    struct diagnostics diagnostics = {0};
    struct djde_change change = {.now = &press->now, .next_page = &press->next_page};
    djde_apply(buffer_bytes(&press->packet), press->shelf, &change, &diagnostics);
    report_diagnostics(press, &diagnostics);
    bool faulty = diagnostics.errors > 0;
    diagnostics_free(&diagnostics);
    if (change.switched)
        jde_note_warnings(change.switched, press->findings, place_of(press, 0));

    if (press->stacker.report.pages > 0 &&
        (bool)press->next_page.output.collate != press->stacker.report.collate)
        note_once(press->findings, "not-honoured", place_of(press, 0),
                  "COLLATE cannot change within a report. Put this DJDE before its first page.");

    press->changed = true;
    press->report.packets++;
    if (change.changes_page) {
        press->page_pending = true;
        press->pending_place = place_of(press, 0);
        press->next_side = change.side ? (enum side)change.side : press->next_side;
    }
    press->turned = false;
    press_settle(press);
    if (press->report.records == 0)
        carriage_start(&press->carriage, press->layout.pcc);
    return faulty;
}

bool packet_is_djde(const struct press *press, const struct record *record)
{
    const struct description *now = &press->now;
    /* The prefix keeps its bytes through a change of code. */
    struct specimen specimen = {.layout = press->base, .record = record};
    return now->iden.prefix.length > 0 &&
           criteria_has(&specimen, now->iden.offset, now->iden.prefix);
}

bool packet_take(struct press *press, const struct record *record)
{
    const struct description *now = &press->now;
    if (!packet_is_djde(press, record))
        return false;

    /* After the last trailer it is the next report's, although ASA has not yet turned the page. */
    if (press->on_banner && press->report.trailers > 0 &&
        press->report.trailers == now->banner.tcount)
        press_end_report(press);
    if (press->packet_places.size == 0)
        press->packet_start = press->djde_lines.size;
    tray_keep_record(press, &press->djde_lines, record, now->iden.offset);
    press->scratch.size = 0;
    criteria_text(&press->layout, record, (struct field){now->iden.skip, 0}, &press->scratch);
    bool ends = djde_gather(&press->packet, &press->packet_depth, buffer_bytes(&press->scratch));
    if (!buffer_append(&press->packet_places, &record->place, sizeof record->place)) {
        press->carriage.page.text.failed = true;
        press->packet.size = 0;
        return true;
    }
    if (!ends) {
        if (press->packet.size > PACKET_MAX)
            packet_abandon(press);
        return true;
    }

    bool faulty = false;
    if (press->report.after_packet)
        note_warning(
            press->findings, "djde", place_of(press, 0),
            "This DJDE packet follows another with no data between them, so it is ignored, "
            "as it was on the Xerox. Join the two under one END.");
    else if (!press->report.aborted)
        faulty = apply(press);
    if (!faulty && !now->iden.oprinfo)
        press->djde_lines.size = press->packet_start;
    press->report.after_packet = true;
    forget(press);
    return true;
}
