/* Which route answers a request, if any may. */
#pragma once

#include "server/exchange.h"

/* Sets the exchange's route and what its pattern matched, or else replies with the reason. */
void router_choose(struct exchange *exchange, const char *method, const char *path);
