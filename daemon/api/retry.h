/* The route that makes a new job of another's upload, with other options. Its body, if it has one,
 * is JSL. */
#pragma once

#include "server/reply.h"

void retry_begin(struct exchange *exchange);
void retry_receive(struct exchange *exchange, struct bytes data);
void retry_received(struct exchange *exchange);
void retry_commit(struct exchange *exchange);
void retry_end(struct exchange *exchange);
