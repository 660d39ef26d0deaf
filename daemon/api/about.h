/* The routes whose replies do not depend on the queue: the page's files, and what the daemon
 * offers. */
#pragma once

#include "server/reply.h"

void about_send_page(struct exchange *exchange);
void about_send_openapi(struct exchange *exchange);
void about_show_version(struct exchange *exchange);
void about_show_health(struct exchange *exchange);
void about_list_options(struct exchange *exchange);

/* The first is the second's `received`. */
void about_snapshot_libraries(struct exchange *exchange);
void about_list_libraries(struct exchange *exchange);
