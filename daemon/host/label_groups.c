#include "host/label_groups.h"

#include "base/text.h"
#include "jsl/description.h"
#include "tape/verify.h"

void label_groups_check_job(struct tape *tape)
{
    bool expected = tape->job->volume.label != LABEL_NONE;
    if (!tape_volume(tape)->library && expected != (tape->label_code != NULL))
        note_warning(tape->findings, "option-contradicted",
                     (struct place){.volume = tape_peek(tape)->place.volume},
                     "The volume is %slabelled, against the job's VOLUME LABEL, and is read as it "
                     "is. Check that this is the right job.",
                     expected ? "un" : "");
}

static enum label_role peek(struct tape *tape, const struct label_style *style, enum label_role due,
                            struct label *label)
{
    const struct block *block = tape_peek(tape);
    if (block->kind != BLOCK_DATA || !tape->label_code)
        return ROLE_NONE;
    enum label_role role = style->decode(tape, block, due, label);
    if (role != ROLE_NONE)
        label->place.block = 0;
    return role;
}

/* Consumes the labels of one role. Returns the group's first label; its id is empty if that is not
 * there. */
static struct label read_group(struct tape *tape, const struct label_style *style,
                               enum label_role role, struct buffer *kept)
{
    struct label first = {0};
    struct label previous = {0};
    for (struct label label; peek(tape, style, role, &label) == role; previous = label) {
        if (style->single && first.id[0])
            break;
        if (!style->single && role != ROLE_VOLUME)
            verify_order(tape, previous.id[0] ? &previous : NULL, &label);
        if (label.fields && label.fields != tape->dialect->second && !first.id[0])
            first = label;
        if (label.fields && label.fields == tape->dialect->second && role == ROLE_HEADER)
            tape->dialect->describe(&label, tape_file(tape));
        if (style->inspect)
            style->inspect(tape, tape_peek(tape));
        map_keep_label(kept, &label);
        tape_skip(tape);
    }
    return first;
}

static void enter_security(const struct label *label, char out[4])
{
    if (strcmp(label_text(label, "security", out, 4), "0") == 0)
        out[0] = '\0';
}

void label_groups_open_volume(struct tape *tape, const struct label_style *style)
{
    struct map_volume *volume = tape_volume(tape);
    struct place place = {.volume = tape_peek(tape)->place.volume};
    struct label label = {0};
    if (tape->label_code) {
        tape_skip_marks(tape);
        if (style->single)
            peek(tape, style, ROLE_HEADER, &label);
        else
            label = read_group(tape, style, ROLE_VOLUME, &volume->labels);
    }
    volume->labelled = label.fields != NULL;
    label_text(&label, "serial", volume->serial, sizeof volume->serial);
    label_text(&label, "owner", volume->owner, sizeof volume->owner);
    enter_security(&label, volume->security);
    if (tape->label_code && !volume->labelled)
        note_warning(tape->findings, "label-missing", place,
                     "No label names the volume. Its files are read, but its serial is unknown; "
                     "the start of the tape may be lost.");
    verify_volume_protection(tape, place);
    tape_check_serial(tape);
}

static void enter_data(struct tape *tape, const struct label *header)
{
    tape->header = *header;
    if (tape_peek(tape)->kind == BLOCK_DATA)
        note_warning(tape->findings, "label-order", tape_peek(tape)->place,
                     "Expected a tape mark after the header and found a block, which is taken as "
                     "the file's first.");
    else
        tape_skip(tape);
    tape->in_file = true;
}

static bool open_labelled(struct tape *tape, const struct label_style *style)
{
    if (!tape_begin_file(tape))
        return false;
    struct map_file *file = tape_file(tape);
    struct label header = read_group(tape, style, ROLE_HEADER, &file->labels);
    file->labelled = true;
    file->sequence = label_number(&header, "sequence");
    label_text(&header, "name", file->name, sizeof file->name);
    enter_security(&header, file->security);
    label_date(&header, "expires", file->expires);
    label_date(&header, "created", file->created);
    if (header.id[0]) {
        style->open(tape, &header);
        verify_file_protection(tape, header.place);
    }
    enter_data(tape, &header);
    return true;
}

static bool open_unlabelled(struct tape *tape)
{
    if (!labels_none.open_file(tape))
        return false;
    if (tape->label_code && !tape->past_end)
        note_warning(tape->findings, "label-missing", tape_peek(tape)->place,
                     "Expected a header label and found data, which is read as a file without "
                     "labels.");
    return true;
}

/* One tape mark after the last trailer is all that some systems write. */
static void check_end(struct tape *tape)
{
    if (!tape->label_code || tape->cut || tape->unread || !tape->mounted ||
        !tape->reel.image.container)
        return;
    if (tape_volume(tape)->marks == 0)
        note_error(tape->findings, "truncated", tape_peek(tape)->place,
                   "The image ends before its first file. Copy it again, or read the tape again.");
    else if (tape->may_end && tape->marks == 0)
        note_warning(tape->findings, "tape-end", tape_peek(tape)->place,
                     "Expected a tape mark after the last trailer, but the image ends. The files "
                     "read are whole, but more may have followed them.");
}

bool label_groups_open_file(struct tape *tape, const struct label_style *style)
{
    for (struct label label; tape_seek(tape);) {
        enum label_role role = peek(tape, style, ROLE_HEADER, &label);
        if (role == ROLE_HEADER)
            return open_labelled(tape, style);
        if (role == ROLE_NONE)
            return open_unlabelled(tape);
        note_warning(tape->findings, "label-order", label.place,
                     "Expected a file's header and found %s, which is ignored. The tape may have "
                     "been partly written over.",
                     label.id);
        read_group(tape, style, role, &tape_volume(tape)->labels);
        tape->may_end = role == ROLE_TRAILER;
    }
    check_end(tape);
    return false;
}

static bool starts_with_same_file(const struct tape *tape, const struct label_style *style)
{
    for (size_t i = 0; i < sample_count(&tape->reel.start); i++) {
        struct label label;
        struct block block = sample_block(&tape->reel.start, i);
        if (block.kind == BLOCK_DATA &&
            style->decode(tape, &block, ROLE_HEADER, &label) == ROLE_HEADER)
            return verify_same(&tape->header, &label, "name");
    }
    return false;
}

/* True if the next volume is there and holds more of the open file. */
static bool mount_continuation(struct tape *tape, const struct label_style *style,
                               struct place place)
{
    bool last = place.volume == tape->path_count;
    tape_skip_marks(tape);
    if (last || !tape->options->past_end)
        tape_end_here(tape);
    if (last || !tape_mount(tape)) {
        tape->over |= !last;
        note_error(tape->findings, "volume-missing", place,
                   "The trailer says that '%s' goes on, on a volume that was not given. What is "
                   "here is kept. Give every volume of the set, in order.",
                   tape_file(tape)->name);
        return false;
    }
    tape_keep_host(tape);
    tape->unread = !starts_with_same_file(tape, style);
    if (tape->unread)
        note_error(tape->findings, "volume-sequence", tape_peek(tape)->place,
                   "This volume should start with the rest of '%s', and does not. Give every "
                   "volume of the set, in order.",
                   tape_file(tape)->name);
    return !tape->unread;
}

static void continue_file(struct tape *tape, const struct label_style *style)
{
    label_groups_open_volume(tape, style);
    tape_skip_marks(tape);
    if (!tape_begin_section(tape))
        return;
    struct label header = read_group(tape, style, ROLE_HEADER, &tape_file(tape)->labels);
    tape->gap = !verify_next_section(tape, &tape->header, &header);
    enter_data(tape, &header);
}

static void note_no_trailer(struct tape *tape, struct place place)
{
    const struct map_file *file = tape_file(tape);
    bool ends = tape_peek(tape)->kind == BLOCK_END;
    if (ends && tape->cut)
        return;
    tape->cut |= ends;
    note_error(tape->findings, ends ? "truncated" : "label-missing", place,
               "Expected the trailer of '%s' after block %lld, but the %s without it. The file may "
               "be incomplete; check its last page, or read the tape again.",
               file->name, (long long)file->blocks, ends ? "image ends" : "tape goes on");
}

/* At the end of the file's data on this volume. */
static void close_section(struct tape *tape, const struct label_style *style)
{
    struct block next = *tape_peek(tape);
    struct map_file *file = tape_file(tape);
    if (!file->labelled) {
        labels_none.read_block(tape, &next);
    } else {
        tape->in_file = false;
        if (next.kind == BLOCK_DATA)
            note_warning(tape->findings, "label-order", next.place,
                         "The tape mark between the file's data and its trailer is missing.");
        tape_skip_marks(tape);
    }
    struct label trailer = read_group(tape, style, ROLE_TRAILER, &file->labels);
    if (!trailer.id[0]) {
        if (file->labelled)
            note_no_trailer(tape, next.place);
        return;
    }
    tape->may_end = true;
    if (style->close(tape, &trailer) && mount_continuation(tape, style, trailer.place))
        continue_file(tape, style);
}

/* A line of a listing may look like a label, but hardly with this file's name and count. */
static bool at_trailer(struct tape *tape, const struct label_style *style)
{
    struct label label;
    return tape_file(tape)->labelled && peek(tape, style, ROLE_TRAILER, &label) == ROLE_TRAILER &&
           label.fields && verify_same(&tape->header, &label, "name") &&
           label_number(&label, "block_count") == tape_section(tape)->blocks;
}

bool label_groups_read_block(struct tape *tape, const struct label_style *style,
                             struct block *block)
{
    while (tape->in_file && (tape_peek_data(tape)->kind != BLOCK_DATA || at_trailer(tape, style)))
        close_section(tape, style);
    if (tape->in_file)
        tape_take(tape, block);
    return tape->in_file;
}
