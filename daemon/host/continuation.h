/* Files that run on from reel to reel with no trailer label to say so. The drive knew by the
 * end-of-tape reflector, which no image records; so a host tells by the blocks on either side. */
#pragma once

#include "tape/tape.h"

/* As labels_none reads a block; but when a file is the last on its volume the next is mounted, and
 * `continues` says whether its first block is more of the file. `marks` ended the volume before. */
bool continuation_read_block(struct tape *tape, struct block *block,
                             bool (*continues)(struct tape *tape, const struct block *first,
                                               unsigned marks));

/* If the tape is at a tape mark, the data of the block after it; otherwise empty. Nothing is
 * consumed, but `reel.start` may no longer hold the start of the volume. */
struct bytes continuation_peek_past_mark(struct tape *tape);

/* The first block of the volume's first file, behind any standard labels; or empty. `labelled`
 * says whether there are such. */
struct bytes continuation_first_data(const struct tape *tape, bool *labelled);
