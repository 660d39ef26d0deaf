/* SDF files on tape, with ANSI labels or without. Only a file's own records say whether it is whole
 * or goes on on the next reel, so they are followed here too, in the blocks as they were written.
 */
#include "base/text.h"
#include "host/continuation.h"
#include "host/univac.h"
#include "tape/unpack.h"

/* The label of an SDF file that is no print file holds "*SDFF*". */
#define SDF_SIGNATURE 0503011131350U

enum { SOUND_ENOUGH = 3, PACKED_SECTOR = 224 * 9 / 2 };

/* Kept in the tape's state. */
struct progress {
    struct sdf_reader reader;
    bool is_print; /* the file started as SDF print files do */
    bool reported; /* as having blocks after its end */
};

_Static_assert(sizeof(struct progress) <= sizeof((struct tape *)0)->state, "it must fit");

static struct progress progress_of(const struct tape *tape)
{
    struct progress progress;
    memcpy(&progress, tape->state, sizeof progress);
    return progress;
}

/* The image of a seven-track tape has a character in each byte already. */
static bool is_packed(struct bytes data)
{
    for (size_t i = 0; i < data.size; i++) {
        if (data.data[i] > 077)
            return true;
    }
    return data.size == 0;
}

static void copy_frames(const struct tape *tape, struct bytes frames, struct buffer *out)
{
    (void)tape;
    buffer_append(out, frames.data, frames.size);
}

static struct sdf_words words_of(const struct tape *tape, struct bytes data)
{
    return (struct sdf_words){data, tape->unpack != copy_frames, 0};
}

static bool is_print_label(struct sdf_words words)
{
    return sdf_starts_with_label(words) && sdf_sixth(sdf_word(words, 0), 3) == SDF_PRINT_FILE;
}

static const struct label_scheme *outer_labels(const struct tape *tape)
{
    return tape->label_code ? &labels_standard : &labels_none;
}

/* The label is spelt out for the map, with its date in the usual form. */
static void keep_label(struct tape *tape, struct sdf_words words, struct place place)
{
    static const struct label_field fields[] = {
        {"name", 5, 16}, {"device", 17, 22}, {"run", 23, 28}, {"created", 30, 39}, {0},
    };
    size_t count = sdf_sixth(sdf_word(words, 0), 2);
    char text[LABEL_SIZE] = "SDF ";
    size_t used = strlen(text);
    for (size_t i = SDF_LABEL_NAME; i < SDF_LABEL_DATE && i <= count; i++) {
        for (unsigned sixth = 1; sixth <= 6; sixth++) {
            unsigned code = sdf_sixth(sdf_word(words, i), sixth);
            text[used++] = (char)(code ? tape->own_code.plain[code] : ' ');
        }
    }
    struct sdf_date date = sdf_date(count >= SDF_LABEL_DATE ? sdf_word(words, SDF_LABEL_DATE) : 0);
    if (date.year)
        text_format(text + used, sizeof text - used, " %04u-%02u-%02u", date.year, date.month,
                    date.day);

    struct label label;
    struct map_file *file = tape_file(tape);
    label_decode(&label, &(struct block){.place = place, .data = bytes_of(text)}, tape->ascii);
    label.fields = fields;
    map_keep_label(&file->labels, &label);
    if (!file->name[0])
        label_text(&label, "name", file->name, sizeof file->name);
    if (!file->created[0])
        label_text(&label, "created", file->created, sizeof file->created);
}

/* Looks at the first block of a file. True if it is of a print file. */
static bool read_opening(struct tape *tape, const struct block *block)
{
    struct sdf_words words = words_of(tape, block->data);
    if (is_print_label(words))
        keep_label(tape, words, block->place);
    if (sdf_starts_with_label(words) || sdf_sound_records(words, 2) < 2)
        return is_print_label(words);
    if (sdf_type(sdf_word(words, 0)) == SDF_CONTINUATION)
        note_error(tape->findings, "volume-sequence", block->place,
                   "Expected an SDF label, but the file starts with the rest of a record, and the "
                   "part before was not given first. Give every volume of the set, in order.");
    else
        note_warning(tape->findings, "label-missing", block->place,
                     "Expected an SDF label and found other records, which are printed. If this "
                     "is a later reel of a set, give the reels in order.");
    return true;
}

static void follow_block(struct tape *tape, const struct block *block)
{
    struct progress progress = progress_of(tape);
    struct sdf_words words = words_of(tape, block->data);
    if (progress.reader.volume == 0)
        progress.is_print = read_opening(tape, block);
    if (sdf_begin_block(&progress.reader, words, block)) {
        for (struct sdf_piece piece; sdf_next(&progress.reader, &words, &piece);)
            continue;
    } else if (progress.is_print && !progress.reported &&
               sdf_type(sdf_word(words, 0)) != SDF_END_OF_FILE) {
        progress.reported = true;
        note_warning(tape->findings, "past-end", block->place,
                     "Expected a tape mark after the record that ends the file or the reel, and "
                     "found more blocks. They are not printed; see them with 'spoolctl dump'.");
    }
    memcpy(tape->state, &progress, sizeof progress);
}

static bool continues(struct tape *tape, const struct block *first, unsigned marks)
{
    (void)marks;
    struct progress progress = progress_of(tape);
    struct sdf_words words = words_of(tape, first->data);
    if (!progress.is_print || progress.reader.stop == SDF_END_OF_FILE)
        return false;
    if (!sdf_starts_with_label(words))
        return progress.reader.owed > 0 || sdf_sound_records(words, 1) > 0;
    return progress.reader.stop == SDF_END_OF_REEL;
}

static void audit_end(struct tape *tape, uint64_t errors_before)
{
    struct progress progress = progress_of(tape);
    const struct map_file *file = tape_file(tape);
    struct place place = {progress.reader.volume, file->number, .offset = file->offset};
    bool explained = !tape->findings || tape->findings->errors > errors_before || tape->cut;
    if (!progress.is_print || progress.reader.stop == SDF_END_OF_FILE || explained)
        return;
    /* Under ANSI labels, the next reel's part may be a file of its own. */
    bool followed = tape->label_code && progress.reader.volume < tape->path_count;
    if (progress.reader.stop == SDF_END_OF_REEL && !followed)
        note_error(tape->findings, "volume-missing", place,
                   "The file ends with an end-of-reel record, so it continues on a volume that was "
                   "not given next. What is here is kept. Give every volume of the set, in order.");
    else if (!progress.reader.stop && !progress.reader.owed)
        findings_add(tape->findings,
                     tape->marks || tape->unread ? SEVERITY_WARNING : SEVERITY_ERROR,
                     tape->marks || tape->unread ? "tape-end" : "truncated", place,
                     "Expected an SDF end-of-file record, but the file stops without one. It may "
                     "be incomplete, or go on on another reel; check its last page.");
}

/* Past the end-of-tape reflector, the last blocks of a reel may follow a tape mark of their own. */
static void pass_reflector(struct tape *tape)
{
    struct progress progress = progress_of(tape);
    if (!tape->in_file || !progress.is_print || progress.reader.stop)
        return;
    struct sdf_words words = words_of(tape, continuation_peek_past_mark(tape));
    unsigned type = sdf_type(sdf_word(words, 0));
    if ((type == SDF_CONTINUATION || type == SDF_END_OF_REEL) && sdf_sound_records(words, 1) > 0)
        tape_skip(tape);
}

static void open_volume(struct tape *tape)
{
    outer_labels(tape)->open_volume(tape);
}

static bool open_file(struct tape *tape)
{
    memset(tape->state, 0, sizeof tape->state);
    return outer_labels(tape)->open_file(tape);
}

static bool read_block(struct tape *tape, struct block *block)
{
    if (!tape->in_file)
        return false;
    pass_reflector(tape);
    uint64_t errors = tape->findings ? tape->findings->errors : 0;
    bool read = tape->label_code ? labels_standard.read_block(tape, block)
                                 : continuation_read_block(tape, block, continues);
    if (read)
        follow_block(tape, block);
    else
        audit_end(tape, errors);
    return read;
}

static const struct label_scheme labels_sdf = {open_volume, open_file, read_block};

void univac_probe(const struct tape *tape, struct recognition *recognition)
{
    bool labelled;
    struct bytes first = continuation_first_data(tape, &labelled);
    struct sdf_words words = {first, is_packed(first), 0};
    size_t sound = sdf_sound_records(words, SOUND_ENOUGH);
    const char *why = "its first file starts with an SDF label";
    if (is_print_label(words) && (sound > 1 || first.size % PACKED_SECTOR == 0)) {
        recognition->fit = sound > 1 ? FIT_CERTAIN : FIT_LIKELY;
    } else if (sdf_starts_with_label(words) &&
               (sound == SOUND_ENOUGH || sdf_word(words, 1) == SDF_SIGNATURE ||
                first.size == PACKED_SECTOR)) {
        recognition->fit = sdf_word(words, 1) == SDF_SIGNATURE ? FIT_LIKELY : FIT_POSSIBLE;
    } else if (sound == SOUND_ENOUGH && first.size % PACKED_SECTOR == 0) {
        bool continued = sdf_type(sdf_word(words, 0)) == SDF_CONTINUATION;
        recognition->fit = continued ? FIT_LIKELY : FIT_POSSIBLE;
        why = "its first block holds SDF records";
    }
    recognition->job = labelled ? "LABELS" : "DFLT";
    text_copy(recognition->why, sizeof recognition->why, why);
}

const struct label_scheme *univac_prepare(struct tape *tape)
{
    if (!charset_load(&tape->own_code, "FIELDATA", &tape->error)) {
        tape_fail(tape);
        return NULL;
    }
    bool labelled;
    tape->unpack = is_packed(continuation_first_data(tape, &labelled)) ? unpack_t4x3 : copy_frames;
    host_prepare_standard(tape);
    return &labels_sdf;
}
