/* A progress bar on standard error, if that is a terminal and the work takes a while. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *doing;
    uint64_t total; /* bytes; 0 if not known */
    bool terminal;
    bool drawn;
    double due; /* when to draw next */
};

struct progress progress_start(const char *doing, uint64_t total);

/* Takes a struct progress, and is always true. */
bool progress_update(void *context, uint64_t done);

/* Erases the bar. */
void progress_end(struct progress *progress);
