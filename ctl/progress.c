#include "progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define REDRAW_SECONDS 0.1
#define MEGABYTE 1e6

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

struct progress progress_start(const char *doing, uint64_t total)
{
    return (struct progress){doing, total, isatty(STDERR_FILENO), false, now() + REDRAW_SECONDS};
}

bool progress_update(void *context, uint64_t done)
{
    static const char bar[] = "##############################";
    const int width = (int)sizeof bar - 1;
    struct progress *progress = context;
    if (!progress->terminal || now() < progress->due)
        return true;
    progress->due = now() + REDRAW_SECONDS;
    progress->drawn = true;
    if (progress->total == 0) {
        (void)fprintf(stderr, "\r%s %.1f MB\033[K", progress->doing, (double)done / MEGABYTE);
        return true;
    }
    double part = done < progress->total ? (double)done / (double)progress->total : 1;
    (void)fprintf(stderr, "\r%s [%-*.*s] %3.0f%% of %.1f MB\033[K", progress->doing, width,
                  (int)(part * width), bar, part * 100, (double)progress->total / MEGABYTE);
    return true;
}

void progress_end(struct progress *progress)
{
    if (progress->drawn)
        (void)fputs("\r\033[K", stderr);
    progress->drawn = false;
}
