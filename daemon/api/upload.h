/* POST /api/v1/jobs: the stages of its route. */
#pragma once

#include "server/reply.h"

void upload_begin(struct exchange *exchange);
void upload_receive(struct exchange *exchange, struct bytes data);
void upload_received(struct exchange *exchange);
void upload_commit(struct exchange *exchange);
void upload_end(struct exchange *exchange);
