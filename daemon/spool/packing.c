#include "spool/packing.h"

#include <isa-l/igzip_lib.h>
#include <stdlib.h>

enum { GZIP_OVERHEAD_MAX = 1024 };

static bool replace(struct buffer *content, struct buffer *with, bool ok)
{
    buffer_free(ok ? content : with);
    if (ok)
        *content = *with;
    return ok;
}

bool packing_pack(struct buffer *content, struct error *error)
{
    struct buffer packed = {0};
    size_t room = content->size + GZIP_OVERHEAD_MAX;
    struct isal_zstream *stream = malloc(sizeof *stream);
    bool ok = stream && buffer_reserve(content, 0) && buffer_reserve(&packed, room);
    if (ok) {
        isal_deflate_stateless_init(stream);
        stream->gzip_flag = IGZIP_GZIP;
        stream->end_of_stream = 1;
        stream->next_in = content->data;
        stream->avail_in = (uint32_t)content->size;
        stream->next_out = packed.data;
        stream->avail_out = (uint32_t)room;
        ok = isal_deflate_stateless(stream) == COMP_OK;
        packed.size = stream->total_out;
    }
    free(stream);
    return replace(content, &packed, ok) || fail_memory(error);
}

bool packing_unpack(struct buffer *content, struct error *error)
{
    struct buffer plain = {0};
    struct inflate_state *stream = malloc(sizeof *stream);
    bool has_room = stream && buffer_reserve(&plain, PACKING_MAX);
    bool ok = has_room;
    if (ok) {
        isal_inflate_init(stream);
        stream->crc_flag = ISAL_GZIP;
        stream->next_in = content->data;
        stream->avail_in = (uint32_t)content->size;
        stream->next_out = plain.data;
        stream->avail_out = PACKING_MAX;
        ok = isal_inflate_stateless(stream) == ISAL_DECOMP_OK;
        plain.size = stream->total_out;
    }
    free(stream);
    if (replace(content, &plain, ok))
        return true;
    errno = has_room ? EBADMSG : ENOMEM;
    return errno == ENOMEM ? fail_memory(error)
                           : fail(error, "the job's data in the queue database is damaged; submit "
                                         "it again, or restore the spool from a backup");
}
