/* Printers, and the devices behind them. A device is one file and one row, chosen by the scheme
 * of the printer's URI. */
#pragma once

#include "base/files.h"
#include "jsl/ticket.h"
#include "render/format.h"

struct device;

struct printer {
    char name[TICKET_PRINTER_SIZE];
    char uri[PATH_MAX];
    const struct format *format;
    const struct device *device;
    char target[PATH_MAX]; /* what the device made of the URI */
};

/* One report, to be sent as one document. */
struct delivery {
    int64_t job;
    int64_t printing; /* 1, or more for a reprint */
    const struct report *report;
    /* Writes the document and flushes the stream. It gives the same bytes each time. */
    bool (*write)(void *context, FILE *out, struct error *error);
    void *context;
};

struct device {
    const char *scheme;
    /* Checks what follows "scheme://" and sets the printer's target. */
    bool (*configure)(struct printer *printer, const char *rest, struct error *error);
    /* True only once the document is safely with the printer. After a failure or a crash the
     * same delivery is made again. */
    bool (*deliver)(const struct printer *printer, const struct delivery *delivery,
                    struct error *error);
};

extern const struct device device_directory;

/* Sets the printer's URI, device and target. */
bool device_configure(struct printer *printer, const char *uri, struct error *error);
