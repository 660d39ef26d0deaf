#include "spool/news.h"

void news_listen(struct news *news, void (*wake)(void *context), void *context)
{
    pthread_mutex_lock(&news->lock);
    news->wake = wake;
    news->context = context;
    news->bulletin = (struct bulletin){0};
    pthread_mutex_unlock(&news->lock);
}

void news_add(void *context, int64_t job)
{
    struct news *news = context;
    struct bulletin *bulletin = &news->bulletin;
    pthread_mutex_lock(&news->lock);
    if (news->wake) {
        size_t at = 0;
        while (at < bulletin->count && bulletin->jobs[at] != job)
            at++;
        bulletin->overflowed |= job && at == NEWS_JOBS_MAX;
        if (job && at == bulletin->count && at < NEWS_JOBS_MAX)
            bulletin->jobs[bulletin->count++] = job;
        news->wake(news->context);
    }
    pthread_mutex_unlock(&news->lock);
}

void news_take(struct news *news, struct bulletin *bulletin)
{
    pthread_mutex_lock(&news->lock);
    *bulletin = news->bulletin;
    news->bulletin = (struct bulletin){0};
    pthread_mutex_unlock(&news->lock);
}

void news_begin(struct news *news, struct activity *activity)
{
    pthread_mutex_lock(&news->lock);
    LIST_INSERT_HEAD(&news->activities, activity, link);
    pthread_mutex_unlock(&news->lock);
    news_add(news, 0);
}

void news_end(struct news *news, struct activity *activity)
{
    pthread_mutex_lock(&news->lock);
    LIST_REMOVE(activity, link);
    pthread_mutex_unlock(&news->lock);
}

json_t *news_activities(struct news *news)
{
    json_t *list = json_array();
    pthread_mutex_lock(&news->lock);
    for (struct activity *it = LIST_FIRST(&news->activities); it; it = LIST_NEXT(it, link)) {
        double done = it->done;
        json_push(&list, json_pack("{sI ss so sf}", "id", (json_int_t)it->job, "state",
                                   it->printer ? "printing" : "processing", "printer",
                                   json_said(it->printer), "progress", done < 1 ? done : 1));
    }
    pthread_mutex_unlock(&news->lock);
    return list;
}
