/* The routes by which a browser signs in and out. */
#pragma once

#include "server/reply.h"

void session_show(struct exchange *exchange);
void session_open(struct exchange *exchange);
void session_close(struct exchange *exchange);
