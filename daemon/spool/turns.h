/* Threads take turns to commit: one leads, and commits for all that are waiting. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <time.h>

/* A thread's place in the line. Set `urgent` in one that is otherwise zeroed. */
struct turn {
    bool urgent; /* someone outside the daemon is waiting for it */
    bool done;
    sem_t woken; /* when it is done, or else to lead */
    struct turn *next;
};

/* Set `lock` in one that is otherwise zeroed. */
struct turns {
    pthread_mutex_t lock;
    struct turn *first, *last;
    bool led;
    struct turn *lingering;       /* a leader that an urgent turn may replace */
    struct timespec linger_until; /* soon after the last urgent turn */
};

/* Waits in line. NULL if another thread has done its work. Otherwise this one must do that of the
 * whole list that it gets, its own included, and then call turns_finish. */
struct turn *turns_wait(struct turns *turns, struct turn *self);
void turns_finish(struct turns *turns, struct turn *group);
