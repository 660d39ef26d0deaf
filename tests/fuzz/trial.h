/* A trial: one job, as a fuzzer's input. It is
 *
 *     lines of OPTION=VALUE, NUL, the job's own JSL, NUL, the body
 *
 * with the options of a ticket and the keys of a style. The body is an image, or else a tape: there
 * each block ends with TRIAL_ESCAPE and 'B', or 'E' if the drive flagged it; the escape and 'M' is
 * a tape mark, and with 'V' it starts the next volume. Unlike a length, an ending survives a
 * mutation that inserts or removes bytes. */
#pragma once

#include "base/limit.h"
#include "fuzzing.h"
#include "host/host.h"

#define TRIAL_ESCAPE "\xFE\xED"

struct trial_plan {
    bool body_is_image;
    bool all_formats;        /* otherwise only text */
    const struct host *host; /* if set, it replaces that of any job which the trial names */
};

/* Decodes and renders the trial, and requires what the decoder's headers promise. */
void trial_run(struct bytes input, struct trial_plan plan);

/* A mutator that keeps the options and the JSL valid, without which the body is never read.
 * `mutate` is for the body. */
size_t trial_mutate(uint8_t *data, size_t size, size_t room, unsigned seed,
                    size_t (*mutate)(uint8_t *data, size_t size, size_t room));

/* Small enough that no job within them is slow. */
extern const struct limits trial_limits;
