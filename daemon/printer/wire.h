/* A connection to a printer. No call waits longer than the printer's timeout for progress, or for
 * more than a moment once the delivery is no longer wanted. */
#pragma once

#include "printer/device.h"

enum { WIRE_CLOSED = -1, WIRE_SILENT = -2, WIRE_BROKEN = -3 };

struct wire {
    const struct printer *printer;
    struct delivery *delivery;
    struct error *error;
    int fd; /* which does not block; or -1 */
};

bool wire_connect(struct wire *wire);
bool wire_send(struct wire *wire, struct bytes data);
bool wire_send_file(struct wire *wire, FILE *file);

/* The next byte, or one of the above, with the error set. */
int wire_receive(struct wire *wire);

/* How many bytes the printer's system has yet to acknowledge. */
int wire_unsent(const struct wire *wire);

/* Unless `in_order`, the printer sees a reset, and so does not take a part for the whole. */
void wire_close(struct wire *wire, bool in_order);
