/* The keyed records of a CP-V labelled file. */
#include "host/xerox.h"

/* A block opens with the size of the one before and its number of entries. An entry is a counted
 * key, a word of flags and length, and a piece of a record, each filled to whole words. */
enum { WORD = 4 };
enum { STARTS = 1, GOES_ON = 2, IN_NEXT_BLOCK = 4 };

/* In the deblocker's state: the flags of an entry whose piece is the next block. */
enum { AWAITED };

static size_t whole_words(size_t size)
{
    return (size + WORD - 1) / WORD * WORD;
}

static void note_broken(struct deblocker *deblocker, const char *lacks)
{
    if (!deblocker->resuming && deblocker->pending.size <= RECORD_MAX)
        note_error(deblocker->findings, "record-segment", deblocker->place,
                   "A record lacks its %s. A block may be missing: read the tape again.", lacks);
}

static void flush(struct deblocker *deblocker)
{
    note_broken(deblocker, "end, and is printed without it");
    records_emit_pending(deblocker);
}

static void take_piece(struct deblocker *deblocker, unsigned flags, struct bytes piece)
{
    if (flags & STARTS && deblocker->spanning)
        flush(deblocker);
    if (!deblocker->spanning)
        records_locate(deblocker, piece);
    if (!(flags & STARTS) && !deblocker->spanning) {
        note_broken(deblocker, "start, and is not printed");
        return;
    }
    deblocker->resuming = false;
    records_gather(deblocker, piece);
    if (!(flags & GOES_ON))
        records_emit_pending(deblocker);
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    const uint64_t *state = deblocker->layout->context;
    size_t key = whole_words(state[XEROX_LONGEST_KEY] + 1);
    unsigned awaited = (unsigned)deblocker->state[AWAITED];
    deblocker->state[AWAITED] = 0;
    if (awaited && !deblocker->block->after_gap) {
        take_piece(deblocker, awaited, data);
        return;
    }
    struct bytes rest = bytes_from(data, WORD);
    for (unsigned left = bytes_be16(data, 2); left > 0; left--) {
        unsigned flags = bytes_at(rest, key);
        size_t size = flags & IN_NEXT_BLOCK ? 0 : bytes_be16(rest, key + 2);
        if (key + WORD + size > rest.size) {
            deblocker->faults += !deblocker->block->cut;
            deblocker->resuming = true;
            if (!deblocker->block->cut)
                note_error(deblocker->findings, "record-length", deblocker->block->place,
                           "Expected an entry of %zu bytes, but the block has only %zu left. Its "
                           "last %u records are not printed; read the tape again.",
                           key + WORD + size, rest.size, left);
            return;
        }
        if (flags & IN_NEXT_BLOCK)
            deblocker->state[AWAITED] = flags;
        else
            take_piece(deblocker, flags, bytes_slice(rest, key + WORD, size));
        rest = bytes_from(rest, key + WORD + whole_words(size));
    }
    records_note_rest(deblocker, rest);
}

const struct structure structure_xerox = {"CP-V keyed", 0, split, flush};
