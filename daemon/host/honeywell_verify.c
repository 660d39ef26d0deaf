/* What Honeywell labels say of a file, and the checks of one against another. */
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "base/text.h"
#include "host/honeywell.h"
#include "tape/verify.h"

/* A label gives the days for which a file is to be kept, and not a date. */
static void work_out_expiry(const struct label *header, struct map_file *file)
{
    int64_t days = label_number(header, "retention");
    if (days <= 0 || !file->created[0])
        return;
    struct tm date = {
        .tm_year = (int)strtol(file->created, NULL, 10) - 1900,
        .tm_mday = (int)(label_number(header, "created") % 1000 + days),
    };
    if (timegm(&date) == -1 || !strftime(file->expires, sizeof file->expires, "%Y-%m-%d", &date))
        file->expires[0] = '\0';
}

void honeywell_describe_file(struct tape *tape, const struct honeywell_label *header)
{
    struct map_file *file = tape_file(tape);
    file->labelled = true;
    label_text(&header->label, "name", file->name, sizeof file->name);
    label_date(&header->label, "created", file->created);
    work_out_expiry(&header->label, file);
    if (tape->dialect->describe)
        tape->dialect->describe(&header->label, file);
    verify_file_protection(tape, header->label.place);
}

/* Some systems number a reel within the set, and not within its file. */
void honeywell_verify_first(struct tape *tape, const struct honeywell_label *header)
{
    int64_t reel = header->reel;
    if (reel > 1 && reel != header->first_reel && reel != header->label.place.volume)
        note_error(tape->findings, "volume-sequence", header->label.place,
                   "Expected the start of a file, but this is reel %" PRId64 " of '%s', which does "
                   "not follow the reel before it. Give every volume of the set, in order.",
                   reel, tape_file(tape)->name);
}

bool honeywell_verify_next(struct tape *tape, int64_t reel, const struct honeywell_label *trailer,
                           const struct honeywell_label *header)
{
    const char *serial = tape_volume(tape)->serial;
    if (reel > 0 && header->reel >= 0 && header->reel != reel + 1) {
        note_error(tape->findings, "volume-sequence", header->label.place,
                   "Expected reel %" PRId64 " of '%s' and found reel %" PRId64 ", which is printed "
                   "where it was given. Give every volume of the set, in order.",
                   reel + 1, tape_file(tape)->name, header->reel);
        return false;
    }
    if (trailer->next_serial[0] && !header->disowns_serial &&
        strcmp(trailer->next_serial, serial) != 0)
        note_warning(tape->findings, "label-differs", header->label.place,
                     "The reel before says that volume %s follows it, but this is volume %s. Check "
                     "that it is the right one.",
                     trailer->next_serial, serial);
    return verify_next_section(tape, &tape->header, &header->label);
}

/* The reading of the trailer's count that is nearest to `blocks`, or -1. */
static int64_t claimed_count(const struct honeywell_label *trailer, int64_t blocks)
{
    int64_t best = -1;
    for (size_t i = 0; i < COUNT_OF(trailer->counts); i++) {
        int64_t count = trailer->counts[i];
        if (count == blocks % trailer->count_limit)
            return blocks;
        if (count >= 0 && (best < 0 || imaxabs(count - blocks) < imaxabs(best - blocks)))
            best = count;
    }
    return best;
}

static void verify_segment(struct tape *tape, const struct label *trailer)
{
    char expected[32];
    char found[32];
    if (label_text(trailer, "segment", found, sizeof found)[0] &&
        !verify_same(&tape->header, trailer, "segment"))
        note_warning(tape->findings, "label-differs", trailer->place,
                     "The header names the program segment '%s', but %s has '%s'. Check that the "
                     "last pages belong to this report.",
                     label_text(&tape->header, "segment", expected, sizeof expected), trailer->id,
                     found);
}

void honeywell_verify_trailer(struct tape *tape, const struct honeywell_label *trailer)
{
    struct map_section *section = tape_section(tape);
    char name[32];
    if (tape_file(tape)->labelled) {
        verify_segment(tape, &trailer->label);
        if (label_text(&trailer->label, "name", name, sizeof name)[0])
            verify_trailer(tape, &tape->header, &trailer->label);
    }
    int64_t claimed = claimed_count(trailer, section->blocks);
    section->trailer_blocks = claimed;
    if (claimed < 0)
        verify_block_count(tape, &trailer->label);
    else if (claimed != section->blocks)
        note_error(tape->findings, "block-count", trailer->label.place,
                   "Expected %" PRId64 " blocks, as %s says, and found %" PRId64 ", so lines may "
                   "be %s. Read the tape again, or check the pages before you rely on them.",
                   claimed, trailer->label.id, section->blocks,
                   claimed > section->blocks ? "missing" : "repeated");
}
