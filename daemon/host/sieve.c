#include "host/sieve.h"

#include <ctype.h>

#include "host/survey_steps.h"

/* Where the records were going. */
struct detour {
    struct deblocker *deblocker;
    void (*emit)(void *context, const struct record *record);
    void *context;
};

static void sift(void *context, const struct record *found)
{
    const struct detour *detour = context;
    const struct sieve *sieve = detour->deblocker->layout->context;
    struct record record = *found;
    if (sieve->pass(sieve, detour->deblocker, &record))
        detour->emit(detour->context, &record);
}

/* Splits `data`, or without it flushes. A split may call for a flush. */
static void run_inner(struct deblocker *deblocker, const struct bytes *data)
{
    const struct sieve *sieve = deblocker->layout->context;
    struct detour detour = {deblocker, deblocker->emit, deblocker->context};
    if (deblocker->emit != sift) {
        deblocker->emit = sift;
        deblocker->context = &detour;
    }
    if (data)
        sieve->inner->split(deblocker, *data);
    else if (sieve->inner->flush)
        sieve->inner->flush(deblocker);
    deblocker->emit = detour.emit;
    deblocker->context = detour.context;
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    const struct sieve *sieve = deblocker->layout->context;
    if (sieve->labels == 0 || deblocker->block->place.block > sieve->labels)
        run_inner(deblocker, &data);
}

static void flush(struct deblocker *deblocker)
{
    run_inner(deblocker, NULL);
}

void sieve_install(struct survey *survey, const struct sieve *sieve)
{
    _Static_assert(sizeof *sieve <= sizeof survey->state, "a sieve fits the survey's state");
    struct layout *layout = &survey->layout;
    if (layout->structure == &structure_lines)
        return;
    struct sieve *kept = memcpy(survey->state, sieve, sizeof *sieve);
    survey_name_records(layout, kept->name, sizeof kept->name);
    kept->inner = layout->structure;
    kept->outer = (struct structure){kept->name, kept->inner->format, split, flush};
    layout->structure = &kept->outer;
    layout->context = kept;
}

void sieve_mark_report(const struct sieve *sieve, struct deblocker *deblocker,
                       struct record *record)
{
    uint8_t key = deblocker->layout->charset->plain[bytes_at(record->data, sieve->key)];
    if (sieve->key && sieve->key < record->data.size && isalnum(key))
        deblocker->marks.report[0] = record->marks.report[0] = (char)key;
}
