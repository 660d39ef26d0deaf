#include "render/deflater.h"

#include <isa-l/igzip_lib.h>
#include <stdlib.h>

/* A trial takes as long as three streams do, which a short document would not win back. */
enum { FIRST_TRIAL = 8, TRIAL_INTERVAL = 128 };

/* The tabular compressor's working memory is several times its input. */
#define TABULAR_SIZE_MAX ((size_t)256 * 1024)

/* How much larger than ISA-L's its output may be: in a trial, and judging by that, afterwards. */
#define TRIAL_ALLOWANCE 1.3
#define LATER_ALLOWANCE 1.5

/* It is large, and needs no zeroing. */
struct general {
    struct isal_zstream stream;
    uint8_t memory[ISAL_DEF_LVL1_MEDIUM];
};

static bool pack_generally(struct deflater *deflater, const struct buffer *text)
{
    size_t room = text->size + text->size / 8 + 1024;
    deflater->packed.size = 0;
    if (!deflater->general)
        deflater->general = malloc(sizeof *deflater->general);
    if (!deflater->general || !buffer_reserve(&deflater->packed, room))
        return false;
    struct isal_zstream *stream = &deflater->general->stream;
    isal_deflate_stateless_init(stream);
    stream->level = 1;
    stream->level_buf = deflater->general->memory;
    stream->level_buf_size = sizeof deflater->general->memory;
    stream->gzip_flag = IGZIP_ZLIB;
    stream->end_of_stream = 1;
    stream->next_in = text->data;
    stream->avail_in = (uint32_t)text->size;
    stream->next_out = deflater->packed.data;
    stream->avail_out = (uint32_t)room;
    bool ok = isal_deflate_stateless(stream) == COMP_OK;
    deflater->packed.size = stream->total_out;
    return ok;
}

static bool pack_within(struct deflater *deflater, struct buffer *text, double ratio)
{
    deflater->packed.size = 0;
    return ratio > 0 && text->size <= TABULAR_SIZE_MAX &&
           tabular_pack(&deflater->tabular, text, &deflater->packed) &&
           (double)deflater->packed.size <= (double)text->size * ratio;
}

static void hold_trial(struct deflater *deflater, struct buffer *text)
{
    deflater->allowed_ratio = 0;
    if (text->size == 0 || text->size > TABULAR_SIZE_MAX || !pack_generally(deflater, text))
        return;
    double ratio = (double)deflater->packed.size / (double)text->size;
    if (tabular_learn(&deflater->tabular, text) &&
        pack_within(deflater, text, ratio * TRIAL_ALLOWANCE))
        deflater->allowed_ratio = ratio * LATER_ALLOWANCE;
}

struct bytes deflater_pack(struct deflater *deflater, struct buffer *text)
{
    if (deflater->streams++ % TRIAL_INTERVAL == FIRST_TRIAL)
        hold_trial(deflater, text);
    bool ok =
        pack_within(deflater, text, deflater->allowed_ratio) || pack_generally(deflater, text);
    return ok ? buffer_bytes(&deflater->packed) : bytes_of("");
}

void deflater_free(struct deflater *deflater)
{
    free(deflater->general);
    tabular_free(&deflater->tabular);
    buffer_free(&deflater->packed);
}
