/* Tapes that have no end-of-volume label. On a drive, a tape mark at the reflector says that a file
 * goes on; an image has no reflector, so a lone tape mark at its very end stands for that. */
#pragma once

#include "tape/tape.h"

/* Just after a tape mark: if the image ends there, mounts the next volume. True if `continues`
 * finds the open file in that volume's first block, at which the tape then stands. */
bool reels_change(struct tape *tape,
                  bool (*continues)(const struct tape *tape, const struct block *first));

/* A scheme's read_block, for files that end at a tape mark or before a block that is not theirs. */
bool reels_read_block(struct tape *tape, struct block *block,
                      bool (*is_data)(const struct tape *tape, const struct block *block));
