/* libmicrohttpd, driven by the libuv loop through its epoll descriptor. */
#pragma once

#include <microhttpd.h>
#include <uv.h>

#include "server/service.h"

struct http;

/* Takes the listening socket, even if it fails. */
struct http *http_start(uv_loop_t *loop, struct service *service, int listener,
                        struct error *error);

/* For a reply that has suspended its connection. libmicrohttpd would not notice until its next
 * event. */
void http_resume(struct http *http, struct MHD_Connection *connection);

/* Answers the requests that are with a thread, drops all others, and frees itself; the loop must
 * run until then. */
void http_stop(struct http *http);
