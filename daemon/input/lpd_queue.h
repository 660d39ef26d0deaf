/* What lpq and lprm ask of the queue. Each takes the operands of the request, which it may alter,
 * and appends its answer. They block, so they are not for the loop. */
#pragma once

#include "server/intake.h"

void lpd_queue_show(const struct service *service, char *operands, struct buffer *answer);
void lpd_queue_remove(const struct service *service, char *operands, struct buffer *answer);
