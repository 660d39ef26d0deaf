/* The routes by which an operator changes something. */
#pragma once

#include "server/reply.h"

/* The route's argument is the event. */
void action_apply(struct exchange *exchange);
void action_reprint(struct exchange *exchange);
void action_move(struct exchange *exchange);
void action_prioritise(struct exchange *exchange);

/* The route's argument is true to pause, and false to resume. */
void action_pause(struct exchange *exchange);
void action_expire(struct exchange *exchange);
