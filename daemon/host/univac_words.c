#include "host/univac.h"

/* How many odd control words may stand in a row before an unmistakable one must come. */
enum { ODD_WORDS_MAX = 8 };

static size_t words_left(struct sdf_words words)
{
    size_t count = words.packed ? words.data.size * 2 / 9 : words.data.size / 6;
    return count - size_min(count, words.at);
}

uint64_t sdf_word(struct sdf_words words, size_t index)
{
    if (index >= words_left(words))
        return 0;
    index += words.at;
    uint64_t word = 0;
    if (words.packed) {
        size_t at = index * 9 / 2;
        word = (uint64_t)bytes_be32(words.data, at) << 8 | bytes_at(words.data, at + 4);
        return (index % 2 ? word : word >> 4) & 0777777777777;
    }
    for (size_t i = 0; i < 6; i++)
        word = word << 6 | (bytes_at(words.data, index * 6 + i) & 077);
    return word;
}

static bool is_stop(uint64_t control)
{
    return sdf_type(control) == SDF_END_OF_FILE || sdf_type(control) == SDF_END_OF_REEL;
}

/* An end of file may have anything in its length field. */
static size_t length_of(uint64_t control)
{
    if (is_stop(control))
        return 0;
    return sdf_type(control) == SDF_DATA ? control >> 24 : sdf_sixth(control, 2);
}

/* Whether text could hardly look like this. It would need zeros, which are Fieldata's '@'. */
static bool is_unmistakable(uint64_t word)
{
    unsigned third = sdf_sixth(word, 3);
    bool coded = sdf_sixth(word, 6) <= 1;
    switch (sdf_type(word)) {
    case SDF_DATA:
        return sdf_sixth(word, 1) == 0 && coded && (third == 0 || sdf_spacing(word) == 07777);
    case SDF_END_OF_FILE:
        return sdf_sixth(word, 2) == 0 || sdf_spacing(word) == 07777;
    default:
        return coded && (third == 0 || third == SDF_PRINT_FILE);
    }
}

size_t sdf_sound_records(struct sdf_words words, size_t most)
{
    size_t count = 0;
    for (uint64_t word; count < most && (word = sdf_word(words, 0)) && is_unmistakable(word);) {
        if (is_stop(word))
            return count > 0 ? most : 1;
        count++;
        words.at += 1 + length_of(word);
    }
    return count;
}

/* An odd word is believed if its length leads on to one that is not. */
static bool is_credible(struct sdf_words words)
{
    for (size_t i = 0; i < ODD_WORDS_MAX; i++) {
        uint64_t word = sdf_word(words, 0);
        if (is_unmistakable(word) || (i == 0 && sdf_type(word) == SDF_END_OF_FILE))
            return true;
        if (sdf_type(word) == SDF_DATA && sdf_sixth(word, 6) > 1)
            return false;
        words.at += 1 + length_of(word);
    }
    return false;
}

/* Binary that a program printed has zeros too, so this asks for spacing and for text as well. */
static bool starts_line(struct sdf_words words, size_t index)
{
    uint64_t word = sdf_word(words, index);
    return sdf_sixth(word, 1) == 0 && is_unmistakable(word) && length_of(word) > 0 &&
           sdf_spacing(word) > 0 && sdf_sixth(sdf_word(words, index + 1), 1) != 0;
}

/* Whether a length is too great: the text has two lines in it, or ends with one. */
static bool swallows_record(struct sdf_words text, size_t count)
{
    for (size_t i = 0; i < size_min(count, words_left(text)); i++) {
        if (!starts_line(text, i))
            continue;
        size_t next = i + 1 + length_of(sdf_word(text, i));
        if (next == count || starts_line(text, next))
            return true;
    }
    return false;
}

bool sdf_starts_with_label(struct sdf_words words)
{
    uint64_t word = sdf_word(words, 0);
    return sdf_type(word) == SDF_LABEL && length_of(word) > 0 && sdf_sixth(word, 6) <= 1 &&
           length_of(word) < words_left(words);
}

/* Old labels have MMDDYY in Fieldata; later ones the month, the day and the years since 1964 in
 * binary, and then the time. */
struct sdf_date sdf_date(uint64_t word)
{
    struct sdf_date date = {1964 + sdf_sixth(word, 3), sdf_sixth(word, 1), sdf_sixth(word, 2)};
    if (date.month >= 060) {
        unsigned number = 0;
        for (unsigned i = 1; i <= 6; i++) {
            unsigned digit = sdf_sixth(word, i) - 060;
            if (digit > 9)
                return (struct sdf_date){0};
            number = number * 10 + digit;
        }
        unsigned year = number % 100;
        date =
            (struct sdf_date){year + (year < 64 ? 2000 : 1900), number / 10000, number / 100 % 100};
    }
    bool valid = date.month >= 1 && date.month <= 12 && date.day >= 1 && date.day <= 31;
    return valid ? date : (struct sdf_date){0};
}

bool sdf_begin_block(struct sdf_reader *reader, struct sdf_words words, const struct block *block)
{
    bool next_reel = reader->stop == SDF_END_OF_REEL && block->place.volume != reader->volume;
    if (reader->stop && !next_reel && !sdf_starts_with_label(words))
        return false;
    *reader = (struct sdf_reader){
        .volume = block->place.volume,
        .owed = block->after_gap ? 0 : reader->owed,
        .lost = reader->lost || block->after_gap,
    };
    return true;
}

static void take_text(struct sdf_reader *reader, struct sdf_words *words, struct sdf_piece *piece)
{
    piece->text = *words;
    piece->count = size_min(reader->owed, words_left(*words));
    reader->owed -= (uint32_t)piece->count;
    words->at += piece->count;
}

bool sdf_next(struct sdf_reader *reader, struct sdf_words *words, struct sdf_piece *piece)
{
    while (reader->lost && words_left(*words) > 0 && sdf_sound_records(*words, 1) == 0)
        words->at++;
    if (reader->stop || words_left(*words) == 0)
        return false;
    if (reader->owed > 0) {
        *piece = (struct sdf_piece){.kind = SDF_MORE};
        take_text(reader, words, piece);
        return true;
    }
    uint64_t control = sdf_word(*words, 0);
    bool credible = is_credible(*words);
    words->at++;
    reader->lost =
        !credible || (sdf_type(control) == SDF_DATA && swallows_record(*words, length_of(control)));
    *piece = (struct sdf_piece){.kind = reader->lost ? SDF_FAULT : SDF_RECORD, .control = control};
    if (reader->lost)
        return true;
    reader->stop = (uint8_t)(is_stop(control) ? sdf_type(control) : 0);
    reader->owed = (uint32_t)length_of(control);
    take_text(reader, words, piece);
    return true;
}
