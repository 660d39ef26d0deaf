#include "tape/verify.h"

#include <inttypes.h>

#include "base/text.h"

enum { MILLION = 1000000 };

/* A difference in an identifying field means that the trailer is another file's. */
static const struct {
    const char *field;
    const char *words;
    bool identifies;
} compared[] = {
    {"name", "file name", true},
    {"set", "set identifier", true},
    {"section", "volume sequence number", true},
    {"sequence", "file sequence number", true},
    {"generation", "generation number", false},
    {"version", "version number", false},
    {"created", "creation date", false},
    {"expires", "expiration date", false},
    {"format", "record format", false},
    {"block_length", "block length", false},
    {"record_length", "record length", false},
};

bool verify_same(const struct label *a, const struct label *b, const char *field)
{
    char first[LABEL_TEXT_SIZE];
    char second[LABEL_TEXT_SIZE];
    label_text(a, field, first, sizeof first);
    label_text(b, field, second, sizeof second);
    bool numbers = strcmp(field, "name") != 0 && label_number(a, field) >= 0;
    return numbers ? label_number(a, field) == label_number(b, field) : strcmp(first, second) == 0;
}

void verify_order(struct tape *tape, const struct label *previous, const struct label *label)
{
    bool user = label->id[0] == 'U';
    bool in_order = previous ? user || (strncmp(previous->id, label->id, 3) == 0 &&
                                        label->id[3] == previous->id[3] + 1)
                             : !user && label->id[3] == '1';
    if (!in_order)
        note_warning(tape->findings, "label-order", label->place,
                     "%s %s%s, but the labels of a group are numbered upwards from 1, with user "
                     "labels last. It is read where it stands; a label may be missing.",
                     label->id, previous ? "follows " : "opens its group",
                     previous ? previous->id : "");
}

void verify_volume_protection(struct tape *tape, struct place place)
{
    const struct map_volume *volume = tape_volume(tape);
    if (volume->security[0])
        note_warning(tape->findings, "security", place,
                     "Volume %s has the security code '%s': its owner restricted access. That is "
                     "not enforced; make sure that you may print it.",
                     volume->serial, volume->security);
}

void verify_file_protection(struct tape *tape, struct place place)
{
    const struct map_file *file = tape_file(tape);
    if (file->security[0])
        note_warning(tape->findings, "security", place,
                     "File '%s' has the security code '%s': its owner restricted access. That is "
                     "not enforced; make sure that you may print it.",
                     file->name, file->security);
    /* A file that expires on the day of its creation is one that nobody asked to keep. */
    if (strcmp(file->expires, "never") == 0)
        note_info(tape->findings, "expiry", place,
                  "File '%s' is marked never to expire: the tape was not to be written over.",
                  file->name);
    else if (file->expires[0] && strcmp(file->expires, file->created) != 0)
        note_info(tape->findings, "expiry", place,
                  "File '%s' has the expiration date %s: the tape was not to be written over "
                  "before then.",
                  file->name, file->expires);
}

/* The first file that starts on a volume which continues no file. */
static void verify_first_on_volume(struct tape *tape, const struct label *previous,
                                   const struct label *header)
{
    const char *name = tape_file(tape)->name;
    int64_t section = label_number(header, "section");
    int64_t sequence = label_number(header, "sequence");
    int64_t expected = previous->id[0] ? label_number(previous, "sequence") + 1 : 1;
    bool same_set = previous->id[0] && verify_same(previous, header, "set");
    /* Some systems number the volume within the set, not within the file. */
    bool numbers_set = same_set && sequence == expected && section == header->place.volume;

    if (section > 1 && !numbers_set) {
        note_error(tape->findings, "volume-sequence", header->place,
                   "Expected the start of a file, but this is part %" PRId64 " of '%s', and the "
                   "part before it was not given first. Give every volume of the set, in order.",
                   section, name);
    } else if (same_set && sequence > 0 && sequence != expected && sequence != 1) {
        note_error(tape->findings, "volume-sequence", header->place,
                   "Expected file %" PRId64 " of the set on this volume and found file %" PRId64
                   ", '%s'. Give every volume of the set, in order.",
                   expected, sequence, name);
    } else if (previous->id[0] && (!same_set || sequence == 1)) {
        note_warning(tape->findings, "separate-volume", header->place,
                     "This volume starts a set of its own instead of continuing the one before. "
                     "It is read all the same; check that it is meant to be in this job.");
    } else if (sequence > expected) {
        note_warning(tape->findings, "file-sequence", header->place,
                     "The first file, '%s', has sequence number %" PRId64 ", not 1. Some systems "
                     "number so; otherwise earlier files are on a volume that was not given.",
                     name, sequence);
    }
}

void verify_new_file(struct tape *tape, const struct label *previous, const struct label *header)
{
    if (!previous->id[0] || previous->place.volume != header->place.volume) {
        verify_first_on_volume(tape, previous, header);
        return;
    }
    int64_t before = label_number(previous, "sequence");
    int64_t sequence = label_number(header, "sequence");
    if (before > 0 && sequence > 0 && sequence != before + 1)
        note_warning(tape->findings, "file-sequence", header->place,
                     "Expected file sequence number %" PRId64 " and found %" PRId64
                     " in '%s'. Check that no file is missing.",
                     before + 1, sequence, tape_file(tape)->name);
}

bool verify_next_section(struct tape *tape, const struct label *previous,
                         const struct label *header)
{
    const char *serial = tape_volume(tape)->serial;
    int64_t expected = label_number(previous, "section") + 1;
    int64_t section = label_number(header, "section");
    if (expected > 1 && section != expected) {
        note_error(tape->findings, "volume-sequence", header->place,
                   "Expected part %" PRId64 " of '%s', but volume %s holds part %" PRId64
                   ". It is printed where it was given. Give every volume of the set, in order.",
                   expected, tape_file(tape)->name, serial, section);
        return false;
    }
    bool same_date = verify_same(previous, header, "created");
    bool same_set = verify_same(previous, header, "set");
    if ((!same_date && !same_set) || !verify_same(previous, header, "sequence")) {
        note_error(tape->findings, "volume-sequence", header->place,
                   "Volume %s holds a file called '%s', but with another number, or of another set "
                   "and date. It "
                   "is printed where it was given. Give the volumes of one set.",
                   serial, tape_file(tape)->name);
        return false;
    }
    if (!same_set || !same_date)
        note_warning(tape->findings, "label-differs", header->place,
                     "Volume %s continues '%s' under another %s. Some systems write each volume's "
                     "own there; check that it is the right volume.",
                     serial, tape_file(tape)->name, same_set ? "creation date" : "set identifier");
    return true;
}

void verify_trailer(struct tape *tape, const struct label *header, const struct label *trailer)
{
    for (size_t i = 0; i < COUNT_OF(compared); i++) {
        if (verify_same(header, trailer, compared[i].field))
            continue;
        char expected[LABEL_TEXT_SIZE];
        char found[LABEL_TEXT_SIZE];
        bool grave = compared[i].identifies;
        findings_add(tape->findings, grave ? SEVERITY_ERROR : SEVERITY_WARNING,
                     grave ? "label-mismatch" : "label-differs", trailer->place,
                     "%s gives the %s as '%s', but %s has '%s'. %s", header->id, compared[i].words,
                     label_text(header, compared[i].field, expected, sizeof expected), trailer->id,
                     label_text(trailer, compared[i].field, found, sizeof found),
                     grave ? "The tape may have been partly written over; check that the last "
                             "pages belong to this report."
                           : "The header's is used.");
    }
}

void verify_block_count(struct tape *tape, const struct label *trailer)
{
    struct map_section *section = tape_section(tape);
    int64_t claimed = label_number(trailer, "block_count");
    int64_t millions = label_number(trailer, "block_count_millions");
    if (claimed < 0) {
        char text[LABEL_TEXT_SIZE];
        note_warning(tape->findings, "block-count-unknown", trailer->place,
                     "Expected a block count in %s and found '%s', so the %" PRId64
                     " blocks read cannot be audited.",
                     trailer->id, label_text(trailer, "block_count", text, sizeof text),
                     section->blocks);
        return;
    }
    /* Without a field for the millions, six digits wrap round. */
    if (millions > 0)
        claimed += millions * MILLION;
    else if (millions < 0 && claimed == section->blocks % MILLION)
        claimed = section->blocks;
    section->trailer_blocks = claimed;
    if (claimed != section->blocks)
        note_error(tape->findings, "block-count", trailer->place,
                   "%s says that %" PRId64 " blocks were written, but %" PRId64 " were read: %s. "
                   "Read the tape again, or check the pages before you rely on them.",
                   trailer->id, claimed, section->blocks,
                   claimed > section->blocks ? "lines are missing" : "lines may be repeated");
}
