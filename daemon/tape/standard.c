/* The structure of a tape with standard labels, where * is a tape mark:
 *
 *     VOL1 HDR1 ... * data * EOF1 ... * HDR1 ... * data * EOV1 ... * *
 *
 * Any part of it may be missing on a real tape, so none is required in order to read on. */
#include "tape/standard.h"

#include "base/text.h"
#include "tape/standard_label.h"
#include "tape/verify.h"

static void copy_security(const struct label *label, char out[4])
{
    char flag = label_flag(label, "security");
    text_format(out, 4, "%.*s", flag != ' ' && flag != '0', &flag);
}

static void open_volume(struct tape *tape)
{
    struct map_volume *volume = tape_volume(tape);
    struct label label;
    struct place place = {.volume = tape_peek(tape)->place.volume};
    tape_skip_marks(tape);
    while (standard_peek(tape, &label) == GROUP_VOLUME) {
        if (label_is(&label, "VOL1") && !volume->labelled) {
            volume->labelled = true;
            label_text(&label, "serial", volume->serial, sizeof volume->serial);
            label_text(&label, "owner", volume->owner, sizeof volume->owner);
            copy_security(&label, volume->security);
        }
        map_keep_label(&volume->labels, &label);
        tape_skip(tape);
    }
    /* The probe lets one block stand before HDR1: it is what is left of VOL1. */
    if (!volume->labelled && standard_peek(tape, &label) == GROUP_NONE)
        tape_skip(tape);
    if (!volume->labelled)
        note_warning(tape->findings, "label-missing", place,
                     "Expected a VOL1 label before the first HDR1. The files are read, but the "
                     "volume's serial is unknown; the start of the tape may be lost.");
    verify_volume_protection(tape, place);
    tape_check_serial(tape);
}

/* A group's first and second labels; an id is empty if that label is not there. */
struct pair {
    struct label first;
    struct label second;
};

static struct pair read_group(struct tape *tape, enum group group)
{
    struct pair pair = {0};
    struct label previous;
    struct label label;
    for (bool opens = true; standard_peek(tape, &label) == group; opens = false) {
        bool system = label.fields != NULL;
        if (system && label.id[3] == '1' && !pair.first.id[0])
            pair.first = label;
        if (system && label.id[3] == '2' && !pair.second.id[0])
            pair.second = label;
        verify_order(tape, opens ? NULL : &previous, &label);
        map_keep_label(tape_file(tape) ? &tape_file(tape)->labels : &tape_volume(tape)->labels,
                       &label);
        previous = label;
        tape_skip(tape);
    }
    return pair;
}

static void start_data(struct tape *tape)
{
    const struct block *next = tape_peek(tape);
    if (next->kind == BLOCK_MARK)
        tape_skip(tape);
    else if (next->kind == BLOCK_DATA)
        note_warning(tape->findings, "label-order", next->place,
                     "Expected a tape mark after the header labels and found a block. It is taken "
                     "as the file's first; DOS can write files so.");
    tape->in_file = true;
}

static bool open_labelled_file(struct tape *tape)
{
    if (!tape_begin_file(tape))
        return false;
    struct pair header = read_group(tape, GROUP_HEADER);
    struct map_file *file = tape_file(tape);
    file->labelled = true;
    label_text(&header.first, "name", file->name, sizeof file->name);
    file->sequence = label_number(&header.first, "sequence");
    label_date(&header.first, "created", file->created);
    label_date(&header.first, "expires", file->expires);
    copy_security(&header.first, file->security);
    if (header.second.id[0])
        tape->dialect->describe(&header.second, file);
    if (header.first.id[0]) {
        if (!tape->past_end)
            verify_new_file(tape, &tape->header, &header.first);
        verify_file_protection(tape, header.first.place);
    }
    tape->header = header.first;
    start_data(tape);
    return true;
}

/* Initialising a tape writes a HDR1 that is all zeros, or all blanks. */
static bool is_placeholder(const struct label *label)
{
    for (size_t i = 4; i < LABEL_SIZE; i++) {
        if (label->columns[i] != '0' && label->columns[i] != ' ')
            return false;
    }
    return label_is(label, "HDR1");
}

static void pass_placeholder(struct tape *tape, const struct label *label)
{
    note_info(tape->findings, "scratch-volume",
              (struct place){.volume = label->place.volume, .offset = label->place.offset},
              "The volume has been initialised, and no file has been written to it since.");
    map_keep_label(&tape_volume(tape)->labels, label);
    tape_skip(tape);
    tape_end_here(tape);
}

static void note_missing_volume(struct tape *tape, struct place place)
{
    note_error(tape->findings, "volume-missing", place,
               "The set ends with an EOV label, so it continues on a volume that was not given. "
               "What is here is kept. Give every volume of the set, in order.");
}

/* An EOV group straight after a file's trailer says only that the set goes on. */
static void pass_lone_trailer(struct tape *tape)
{
    struct label opening;
    standard_peek(tape, &opening);
    read_group(tape, GROUP_TRAILER);
    tape->may_end = true;
    if (!label_is(&opening, "EOV1"))
        note_warning(tape->findings, "label-order", opening.place,
                     "Expected a file's header labels and found %s, the trailer of no file. It is "
                     "ignored; a file may have been written over.",
                     opening.id);
    else if (opening.place.volume == tape->path_count)
        note_missing_volume(tape, opening.place);
}

static void note_early_end(struct tape *tape)
{
    if (tape->cut || tape->unread || !tape->mounted || !tape->reel.image.container)
        return;
    struct place place = tape_peek(tape)->place;
    if (tape->may_end)
        note_warning(tape->findings, "tape-end", place,
                     "Expected two tape marks at the end of the tape and found %s. The files read "
                     "are whole, but more may have followed them.",
                     tape->marks ? "one" : "none");
    else if (tape_volume(tape)->marks == 0)
        note_error(tape->findings, "truncated", place,
                   "Expected a file after the volume label, but the image ends. Copy the image "
                   "again, or read the tape again.");
}

static bool open_file(struct tape *tape)
{
    while (tape_seek(tape)) {
        struct label label;
        enum group group = standard_peek(tape, &label);
        if (group == GROUP_NONE) {
            struct place place = tape_peek(tape)->place;
            if (!labels_none.open_file(tape))
                return false;
            place.file = tape_file(tape)->number;
            place.block = 1;
            if (!tape->past_end)
                note_warning(tape->findings, "label-missing", place,
                             "Expected a HDR1 label and found data. It is read as file %u, without "
                             "labels.",
                             place.file);
            return true;
        }
        if (is_placeholder(&label)) {
            pass_placeholder(tape, &label);
        } else if (group == GROUP_HEADER) {
            return open_labelled_file(tape);
        } else if (group == GROUP_TRAILER) {
            pass_lone_trailer(tape);
        } else {
            note_warning(tape->findings, "label-order", label.place,
                         "Found %s in the middle of the volume. It is ignored; two images may "
                         "have been joined.",
                         label.id);
            tape_skip(tape);
        }
    }
    note_early_end(tape);
    return false;
}

static bool continues_file(const struct tape *tape)
{
    const struct sample *start = &tape->reel.start;
    for (size_t i = 0; i < sample_count(start); i++) {
        struct block block = sample_block(start, i);
        struct label label;
        if (standard_decode(&block, tape->label_code, tape->dialect, &label) == GROUP_HEADER)
            return verify_same(&tape->header, &label, "name");
    }
    return false;
}

/* After EOV. True if the file goes on, with the tape at its next data. */
static bool change_volume(struct tape *tape, struct place place)
{
    tape_skip_marks(tape);
    if (tape->options->past_end && place.volume == tape->path_count) {
        note_missing_volume(tape, place);
        return false;
    }
    tape_end_here(tape);
    if (!tape_mount(tape)) {
        note_missing_volume(tape, place);
        tape->over = true;
        return false;
    }
    if (!continues_file(tape)) {
        note_error(tape->findings, "volume-sequence", tape_peek(tape)->place,
                   "Expected the rest of '%s' on this volume, but it does not start with that "
                   "file. Give every volume of the set, in order.",
                   tape_file(tape)->name);
        tape->unread = true;
        return false;
    }

    tape_keep_host(tape);
    open_volume(tape);
    tape_skip_marks(tape);
    if (!tape_begin_section(tape))
        return false;
    struct label header = read_group(tape, GROUP_HEADER).first;
    tape->gap = !verify_next_section(tape, &tape->header, &header);
    tape->header = header;
    start_data(tape);
    return true;
}

static const struct label *find_second_header(const struct map_file *file)
{
    for (size_t i = BUFFER_COUNT(&file->labels, struct label); i-- > 0;) {
        const struct label *label = BUFFER_ITEMS(&file->labels, const struct label) + i;
        if (label_is(label, "HDR2"))
            return label;
    }
    return NULL;
}

/* True if the file goes on, on the next volume. */
static bool read_trailer(struct tape *tape)
{
    struct pair trailer = read_group(tape, GROUP_TRAILER);
    const struct map_file *file = tape_file(tape);
    const struct label *second = find_second_header(file);
    tape->may_end = true;
    if (second && trailer.second.id[0])
        verify_trailer(tape, second, &trailer.second);
    if (!trailer.first.id[0] && !tape->cut)
        note_error(
            tape->findings, "label-missing", tape_peek(tape)->place,
            "The trailer of file %u has no EOF1 or EOV1, so its blocks cannot be audited. It "
            "may be incomplete; check its last page.",
            file->number);
    if (!trailer.first.id[0])
        return label_is(&trailer.second, "EOV2") && file->labelled &&
               change_volume(tape, trailer.second.place);
    if (file->labelled && tape->header.id[0])
        verify_trailer(tape, &tape->header, &trailer.first);
    verify_block_count(tape, &trailer.first);
    return label_is(&trailer.first, "EOV1") && file->labelled &&
           change_volume(tape, trailer.first.place);
}

static void note_missing_trailer(struct tape *tape, struct place place, bool marked)
{
    const struct map_file *file = tape_file(tape);
    bool ends = tape_peek(tape)->kind == BLOCK_END;
    /* The earliest systems, which number no file, wrote no trailers. Later ones that write no
     * HDR2 could be told not to. */
    bool excused = marked && !file->recfm[0] && (file->sequence <= 0 || !ends);
    if (excused) {
        note_warning(tape->findings, "label-missing", place,
                     "File '%s' has no EOF1 label, so its blocks cannot be audited. Early systems "
                     "wrote none; check its last page.",
                     file->name);
    } else if (!ends) {
        note_error(tape->findings, "label-missing", place,
                   "Expected an EOF1 label after file '%s', but the tape goes on without one. The "
                   "file may be incomplete; check its last page.",
                   file->name);
    } else if (!tape->cut) {
        tape->cut = true;
        note_error(tape->findings, "truncated", place,
                   "Expected %s of file '%s', but the image ends after block %lld. What came "
                   "before is kept; the rest is missing. Copy the image again, or read the tape "
                   "again.",
                   marked ? "the EOF1 label" : "more data or the trailer", file->name,
                   (long long)file->blocks);
    }
}

/* A trailer whose tape mark is lost. Data may look like a label, even like this file's, so its
 * count must be right as well, unless damage has just made that impossible. */
static bool at_unmarked_trailer(struct tape *tape)
{
    struct label label;
    return tape_peek(tape)->data.size == LABEL_SIZE && tape_file(tape)->labelled &&
           tape->label_code->plain[bytes_at(tape_peek(tape)->data, 0)] == 'E' &&
           standard_peek(tape, &label) == GROUP_TRAILER && label.id[3] == '1' &&
           verify_same(&tape->header, &label, "name") &&
           verify_same(&tape->header, &label, "created") &&
           (tape->gap || label_number(&label, "block_count") == tape_section(tape)->blocks);
}

/* At the end of a file's data on this volume. True if the file goes on. */
static bool close_section(struct tape *tape)
{
    struct block next = *tape_peek(tape);
    struct label label;
    if (!tape_file(tape)->labelled) {
        labels_none.read_block(tape, &next);
        return standard_peek(tape, &label) == GROUP_TRAILER && read_trailer(tape);
    }
    tape->in_file = false;
    if (next.kind == BLOCK_DATA)
        note_warning(tape->findings, "label-order", next.place,
                     "Expected a tape mark before the trailer labels; there is none.");
    else
        tape_skip(tape);
    tape_skip_marks(tape);
    enum group group = standard_peek(tape, &label);
    bool resumes = group == GROUP_NONE && tape_peek(tape)->kind == BLOCK_DATA &&
                   tape_section(tape)->blocks == 0;
    if (resumes || (group == GROUP_TRAILER && tape->marks > (tape_section(tape)->blocks ? 1U : 2U)))
        note_warning(tape->findings, "label-order", next.place,
                     "There are more tape marks than one before the file's %s. They are ignored.",
                     resumes ? "data" : "trailer");
    tape->in_file = resumes;
    if (resumes || group == GROUP_TRAILER)
        return resumes || read_trailer(tape);
    note_missing_trailer(tape, next.place, next.kind == BLOCK_MARK);
    return false;
}

static bool read_block(struct tape *tape, struct block *block)
{
    while (tape->in_file) {
        if (tape_peek_data(tape)->kind == BLOCK_DATA && !at_unmarked_trailer(tape)) {
            tape_take(tape, block);
            return true;
        }
        if (!close_section(tape))
            break;
    }
    return false;
}

const struct label_scheme labels_standard = {open_volume, open_file, read_block};
