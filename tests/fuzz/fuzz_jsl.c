/* JSL source and font tables, and all that is shown of what they compile to. */
#include "fuzzing.h"
#include "jsl/deck.h"
#include "jsl/fonts.h"
#include "jsl/shelf.h"

enum { JOBS_SHOWN = 4 };

static void show_job(const struct jde *job)
{
    struct findings findings = {0};
    jde_note_warnings(job, &findings, (struct place){0});
    json_t *shown = json_pack("[oo]", jde_json(job), findings_json(&findings));
    REQUIRE(shown != NULL);
    json_decref(shown);
    findings_free(&findings);
}

static void show(const struct compilation *compilation)
{
    json_t *diagnostics = diagnostics_json(&compilation->diagnostics, compilation->source);
    REQUIRE(diagnostics != NULL);
    json_decref(diagnostics);
    if (compilation->diagnostics.errors > 0) {
        diagnostics_summarise(&compilation->diagnostics, "it", &(struct error){""});
        return;
    }
    REQUIRE(compilation->libraries != NULL);
    const struct jde *job = compilation->libraries->jobs;
    if (!job)
        show_job(&compilation->libraries->system);
    for (int i = 0; job && i < JOBS_SHOWN; i++, job = job->next)
        show_job(job);
}

void fuzz(struct bytes input)
{
    static json_t *shipped;
    shipped = shipped ? shipped : shelf_shipped();
    struct buffer deck = {0};
    struct shelf shelf = {0};
    struct error error;
    if (deck_tidy(input, &deck, &error)) {
        REQUIRE(shelf_open(&shelf, json_incref(shipped), buffer_string(&deck), &error));
        show(shelf_own(&shelf, &error));
        fonts_check(buffer_bytes(&deck), &error);
    }
    shelf_close(&shelf);
    buffer_free(&deck);
}
