#include "spool/turns.h"

/* A sender that has just been answered is likely to be back within this time. Without the wait it
 * would find the disk busy with a printer's commit, and each job would cost two syncs in a row. */
enum { LINGER_NANOSECONDS = 1500000, NANOSECONDS = 1000000000 };

static bool has_urgent(const struct turn *turn)
{
    while (turn && !turn->urgent)
        turn = turn->next;
    return turn != NULL;
}

static bool is_ahead(struct timespec time)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec == time.tv_sec ? now.tv_nsec < time.tv_nsec : now.tv_sec < time.tv_sec;
}

/* These two are called with the lock, and let go of it meanwhile. */
static void doze(struct turns *turns, struct turn *self)
{
    pthread_mutex_unlock(&turns->lock);
    while (sem_wait(&self->woken) != 0)
        continue;
    pthread_mutex_lock(&turns->lock);
}

static void linger(struct turns *turns, struct turn *self)
{
    struct timespec until = turns->linger_until;
    turns->lingering = self;
    pthread_mutex_unlock(&turns->lock);
    bool woken = sem_clockwait(&self->woken, CLOCK_MONOTONIC, &until) == 0;
    pthread_mutex_lock(&turns->lock);
    if (turns->lingering == self)
        turns->lingering = NULL;
    else if (!woken)
        doze(turns, self);
}

struct turn *turns_wait(struct turns *turns, struct turn *self)
{
    sem_init(&self->woken, 0, 0);
    pthread_mutex_lock(&turns->lock);
    *(turns->first ? &turns->last->next : &turns->first) = self;
    turns->last = self;
    bool follows = turns->led && !(self->urgent && turns->lingering);
    turns->led = true;
    if (follows)
        doze(turns, self);
    else
        turns->lingering = NULL;
    if (!self->done && !has_urgent(turns->first) && is_ahead(turns->linger_until))
        linger(turns, self);
    struct turn *group = self->done ? NULL : turns->first;
    if (group)
        turns->first = NULL;
    pthread_mutex_unlock(&turns->lock);
    return group;
}

void turns_finish(struct turns *turns, struct turn *group)
{
    pthread_mutex_lock(&turns->lock);
    if (has_urgent(group)) {
        struct timespec *until = &turns->linger_until;
        clock_gettime(CLOCK_MONOTONIC, until);
        until->tv_nsec += LINGER_NANOSECONDS;
        until->tv_sec += until->tv_nsec / NANOSECONDS;
        until->tv_nsec %= NANOSECONDS;
    }
    for (struct turn *turn = group; turn; turn = turn->next)
        turn->done = true;
    struct turn *heir = turns->first;
    turns->led = heir != NULL;
    pthread_mutex_unlock(&turns->lock);

    /* Outside the lock, for which a woken thread would only wait again. It may be gone at once. */
    if (heir)
        sem_post(&heir->woken);
    for (struct turn *next; group; group = next) {
        next = group->next;
        sem_post(&group->woken);
    }
}
