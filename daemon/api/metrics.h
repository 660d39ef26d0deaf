/* The daemon's figures in Prometheus's text format. */
#pragma once

#include "server/reply.h"

/* It needs status_snapshot. */
void metrics_send(struct exchange *exchange);
