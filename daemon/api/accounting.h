/* The accounts, as JSON or, if the route's argument is true, as CSV. */
#pragma once

#include "server/reply.h"

void accounting_send(struct exchange *exchange);
