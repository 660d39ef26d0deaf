/* The parts of the Honeywell 600/6000 host. A record that it emits is the six characters of its
 * control word, which the job's tests can see, and then one byte for each BCD or ASCII character.
 */
#pragma once

#include "host/honeywell.h"

enum { H6000_WORD = 6 };

/* Where the control word has its codes. */
enum { H6000_MEDIA = 4, H6000_REPORT = 5 };

/* Card images, and print lines in BCD and in ASCII: the media that the Xerox selects. */
static inline bool h6000_is_print(uint8_t media)
{
    return media == 2 || media == 3 || media == 7;
}

static inline bool h6000_is_ascii(uint8_t media)
{
    return media >= 5 && media <= 8;
}

/* The 18 bits that start at a character. */
static inline uint32_t h6000_half_word(struct bytes characters, size_t at)
{
    return (uint32_t)bytes_at(characters, at) << 12 | (uint32_t)bytes_at(characters, at + 1) << 6 |
           bytes_at(characters, at + 2);
}

/* A layout's context. */
struct h6000_file {
    const struct tape *tape;
    bool all_media;
};

/* Whether a block's control words add up to its size. If so, `media` gains a bit for each media
 * code in it, with 31 for those above. */
bool h6000_is_block(struct bytes characters, uint32_t *media);

enum verdict h6000_survey(struct survey *survey);
void h6000_print(struct press *press, const struct record *record);
