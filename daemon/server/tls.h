/* What the daemon asks of GnuTLS itself; libmicrohttpd does the rest. */
#pragma once

#include <microhttpd.h>

#include "base/buffer.h"
#include "base/error.h"

#define TLS_PRIORITIES "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"

/* Whether the two, in PEM, can be read and belong together. */
bool tls_check(const struct buffer *certificate, const struct buffer *key, struct error *error);

/* Writes past libmicrohttpd, with or without TLS. Without, it shuts the sending side too. */
void tls_send_last(struct MHD_Connection *connection, struct bytes data);
