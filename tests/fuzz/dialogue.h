/* A dialogue: what senders say to one of the daemon's ports, as a fuzzer's input. DIALOGUE_ESCAPE
 * and 'P' ends a packet; with 'C' it also closes the connection, and with 'R' resets it, so that
 * what follows is said on the next. The daemon is real, with a spool but no workers. */
#pragma once

#include "fuzzing.h"
#include "input/input.h"

#define DIALOGUE_ESCAPE "\xFE\xED"

/* Requires that nothing is left over, and that every job has the bytes which its row claims. */
void dialogue_run(struct bytes input, enum input_kind kind);
