/* An input at work: a listener, a Hercules printer or a folder. */
#pragma once

#include "server/intake.h"

struct inlet {
    struct service *service;
    const struct input *input;
    const struct protocol *protocol;
    uv_tcp_t listener;
    uv_timer_t poll;
    LIST_HEAD(, connection) connections;
    bool busy;            /* a folder's file is being taken */
    struct buffer stuck;  /* struct stat: its files that were queued and could not be removed */
    struct error trouble; /* the last that was logged */
};

/* Logs its trouble when that changes; "" is none. */
void inlet_report(struct inlet *inlet, const char *trouble);
