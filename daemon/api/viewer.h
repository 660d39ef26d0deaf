/* The routes that read a report a page at a time. */
#pragma once

#include "server/reply.h"

void viewer_show_page(struct exchange *exchange);
void viewer_search(struct exchange *exchange);
