/* Univac 1100 print files in SDF: chapter 11 of the Xerox manual. Each record is held back until
 * the next control word shows that no continuation follows. */
#include "host/univac.h"

enum { ASCII_NULL = 0177, ASCII_SUBSTITUTE = 032 };

/* Kept in the deblocker's state. */
struct assembly {
    struct sdf_reader reader;
    uint64_t control;  /* of the record in hand */
    bool takes_more;   /* text that runs on from the last block is of that record */
    bool skipping;     /* a continuation would be of a record that is not wanted */
    bool ascii_mode;   /* as the last change of code left it */
    bool changed_reel; /* so that a label only repeats the file's */
};

_Static_assert(sizeof(struct assembly) <= sizeof((struct deblocker *)0)->state, "it must fit");

static unsigned quarter(uint64_t word, unsigned index)
{
    return word >> (27 - 9 * index) & 0777;
}

static bool looks_ascii(struct sdf_words text, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (sdf_word(text, i) & 0600600600600)
            return false;
    }
    return quarter(sdf_word(text, 0), 0) >= ' ';
}

/* Old print controls have junk where their code should be, but a command in Fieldata never looks
 * like ASCII. */
static bool is_ascii(const struct assembly *assembly, struct sdf_words text, size_t count)
{
    if (sdf_type(assembly->control) != SDF_DATA)
        return looks_ascii(text, 1);
    return sdf_sixth(assembly->control, 6) == 1 ||
           (assembly->ascii_mode && looks_ascii(text, count));
}

/* Rewrites the pending sixths as quarters, a byte for each. A printer obeyed no control within a
 * record, so one that would move the paper is made merely unprintable. */
static void narrow_ascii(struct buffer *pending, struct sdf_words text, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word = sdf_word(text, i);
        for (unsigned j = 0; j < 4; j++) {
            unsigned code = quarter(word, j);
            bool foreign = code > 0377 || code == '\n' || code == '\f';
            pending->data[i * 4 + j] = (uint8_t)(foreign              ? ASCII_SUBSTITUTE
                                                 : code == ASCII_NULL ? ' '
                                                                      : code);
        }
    }
    pending->size = count * 4;
}

static void emit(struct deblocker *deblocker, const struct assembly *assembly)
{
    struct sdf_words text = {.data = buffer_bytes(&deblocker->pending)};
    size_t count = text.data.size / 6;
    /* A word of zeros, with no continuation, only fills its block. */
    if (!deblocker->spanning || (assembly->control == 0 && count == 0)) {
        deblocker->spanning = false;
        return;
    }
    bool ascii = is_ascii(assembly, text, count);
    if (ascii)
        narrow_ascii(&deblocker->pending, text, count);
    deblocker->marks.charset = ascii ? NULL : deblocker->layout->context;
    deblocker->marks.words[SDF_MARK_CONTROL] = assembly->control;
    records_emit_pending(deblocker);
}

static void gather(struct deblocker *deblocker, const struct assembly *assembly,
                   const struct sdf_piece *piece)
{
    if (deblocker->pending.size > RECORD_MAX) {
        note_warning(deblocker->findings, "long-record", deblocker->place,
                     "A record is continued beyond 1 MiB, and goes on as a new one. Check that "
                     "this is a print file.");
        emit(deblocker, assembly);
    }
    records_gather(deblocker, bytes_slice(piece->text.data, piece->text.at * 6, piece->count * 6));
}

static void take_continuation(struct deblocker *deblocker, struct assembly *assembly,
                              const struct sdf_piece *piece)
{
    assembly->takes_more = deblocker->spanning;
    if (deblocker->spanning)
        gather(deblocker, assembly, piece);
    else if (!assembly->skipping && !deblocker->resuming && deblocker->records > 0)
        note_error(deblocker->findings, "record-segment", deblocker->block->place,
                   "A continuation of %zu words follows no record, and is not printed. A block may "
                   "be missing; read the tape again.",
                   piece->count);
}

static void take_record(struct deblocker *deblocker, struct assembly *assembly,
                        const struct sdf_piece *piece)
{
    unsigned type = sdf_type(piece->control);
    bool repeated = type == SDF_LABEL && assembly->changed_reel;
    assembly->changed_reel = type == SDF_END_OF_REEL;
    assembly->takes_more = false;
    if (type == SDF_CONTINUATION)
        take_continuation(deblocker, assembly, piece);
    if (type == SDF_CONTINUATION || type == SDF_END_OF_REEL || repeated)
        return;

    emit(deblocker, assembly);
    deblocker->resuming = false;
    assembly->control = piece->control;
    assembly->takes_more = type == SDF_DATA || type == SDF_PRINT_CONTROL;
    assembly->skipping = !assembly->takes_more;
    if (assembly->takes_more) {
        records_locate(deblocker, deblocker->block->data);
        gather(deblocker, assembly, piece);
    } else if (type == SDF_CODE) {
        assembly->ascii_mode = sdf_sixth(piece->control, 6) == 1;
    } else if (type == SDF_LABEL) {
        deblocker->marks.starts_report = deblocker->records > 0;
        deblocker->marks.words[SDF_MARK_DATE] =
            piece->count >= SDF_LABEL_DATE ? sdf_word(piece->text, SDF_LABEL_DATE - 1) : 0;
    }
}

static void take_fault(struct deblocker *deblocker, struct assembly *assembly, uint64_t word)
{
    emit(deblocker, assembly);
    records_locate(deblocker, deblocker->block->data);
    deblocker->faults++;
    deblocker->resuming = true;
    note_error(deblocker->findings, "record-length", deblocker->place,
               "Expected an SDF control word and found octal %012llo, which does not fit the words "
               "after it. Reading goes on at the next sound record; check the lines here, or read "
               "the tape again.",
               (unsigned long long)word);
}

static void split_words(struct deblocker *deblocker, struct bytes data)
{
    struct assembly assembly;
    struct sdf_words words = {.data = data};
    memcpy(&assembly, deblocker->state, sizeof assembly);
    if (!sdf_begin_block(&assembly.reader, words, deblocker->block))
        return;
    for (struct sdf_piece piece; sdf_next(&assembly.reader, &words, &piece);) {
        if (piece.kind == SDF_RECORD)
            take_record(deblocker, &assembly, &piece);
        else if (piece.kind == SDF_FAULT)
            take_fault(deblocker, &assembly, piece.control);
        else if (assembly.takes_more)
            gather(deblocker, &assembly, &piece);
    }
    memcpy(deblocker->state, &assembly, sizeof assembly);
}

static void flush_words(struct deblocker *deblocker)
{
    struct assembly assembly;
    memcpy(&assembly, deblocker->state, sizeof assembly);
    if (assembly.reader.owed > 0 && !deblocker->resuming)
        note_error(deblocker->findings, "truncated", deblocker->place,
                   "Expected %u more words of a record, but the file ends. What there is of it is "
                   "printed. Give every volume of the set, or read the tape again.",
                   (unsigned)assembly.reader.owed);
    emit(deblocker, &assembly);
}

static const struct structure structure_sdf = {"SDF", 0, split_words, flush_words};

static const struct pcc_table pcc_sdf = {
    .name = "none",
    .title = "Fieldata and SDF spacing",
    .fallback = PCC_SP_P(1),
};

/* False, with the reason, if the first block is not of a print file. */
static bool holds_print(struct survey *survey)
{
    struct sdf_words words = {.data = sample_block(survey->sample, 0).data};
    unsigned type = sdf_sixth(sdf_word(words, 0), 3);
    if (survey->framing >= FRAMING_RECORDS)
        return fail(&survey->why, "it is no tape image, as HOST=UNIVAC needs; leave out --jdl");
    if (!sdf_starts_with_label(words))
        return sdf_sound_records(words, 2) == 2 ||
               fail(&survey->why, "it starts with neither an SDF label nor SDF records");
    return type == SDF_PRINT_FILE ||
           fail(&survey->why,
                "its SDF label has the type '%c' (octal %02o), not a print file's 'P'",
                survey->tape->own_code.plain[type], type);
}

static enum verdict survey_sdf(struct survey *survey)
{
    struct layout *layout = &survey->layout;
    survey_from_job(survey, &structure_sdf, &pcc_sdf);
    const struct pcc_table *named = layout->pcc;
    layout->pcc = &pcc_sdf;
    layout->print = univac_print;
    layout->context = &survey->tape->own_code;
    if (!charset_is_ascii(layout->charset))
        layout->charset = survey->tape->ascii;
    if (!holds_print(survey) && !survey->forced)
        return VERDICT_NOT_PRINT;

    struct place place = survey_place(survey);
    if (named->has_byte)
        note_once(survey->findings, "not-honoured", place,
                  "The carriage control that was named is not honoured, since each SDF record has "
                  "its own spacing. Give PCCTYPE=NONE.");
    if (survey->charset && survey->charset != layout->charset)
        note_once(survey->findings, "not-honoured", place,
                  "The code that was named is not honoured, since each SDF record says whether it "
                  "is in Fieldata or ASCII. Give CODE=ASCII.");
    return VERDICT_PRINT;
}

const struct host host_univac = {
    .name = "univac",
    .title = "Univac 1100 SDF",
    .keywords = "UNIVAC",
    .library = "UNIVAC",
    .probe = univac_probe,
    .prepare = univac_prepare,
    .survey = survey_sdf,
};
