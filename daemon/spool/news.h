/* What the threads have to tell those who watch: which jobs have changed, and how far the work in
 * hand has got. None of it is kept on disk. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/queue.h>

#include "base/json.h"

#define NEWS_JOBS_MAX 256

/* A thread's work on a job. */
struct activity {
    int64_t job;
    const char *printer; /* NULL while it is decoded */
    _Atomic double done; /* from 0 to 1 */
    LIST_ENTRY(activity) link;
};

struct bulletin {
    int64_t jobs[NEWS_JOBS_MAX];
    size_t count;
    bool overflowed; /* more have changed than are listed */
};

struct news {
    pthread_mutex_t lock;
    void (*wake)(void *context);
    void *context;
    struct bulletin bulletin;
    LIST_HEAD(, activity) activities;
};

/* `wake` is called, on any thread, whenever there is news. While it is NULL, news is dropped. */
void news_listen(struct news *news, void (*wake)(void *context), void *context);

/* Takes a struct news. Job 0 stands for a printer. */
void news_add(void *context, int64_t job);
void news_take(struct news *news, struct bulletin *bulletin);

void news_begin(struct news *news, struct activity *activity);
void news_end(struct news *news, struct activity *activity);

/* [{"id", "state", "printer", "progress"}] */
json_t *news_activities(struct news *news);
