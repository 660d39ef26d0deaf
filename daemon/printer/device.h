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
    struct style style;
    char reports[1024]; /* patterns, between commas, of the names that are routed to it */
    bool ignores_forms; /* a job that asks for other forms is not held */
    unsigned timeout;   /* the seconds for which it may be silent or take nothing */

    /* What the device made of the URI. */
    const struct device *device;
    char host[256];
    int port;
    char target[PATH_MAX];
};

/* What has become of a report. A failure's error says why. */
enum fate {
    FATE_DELIVERED,
    FATE_RETRY,     /* the printer does not have it whole */
    FATE_BUSY,      /* it has said that it took none of it */
    FATE_UNCERTAIN, /* it was sent whole, and the printer did not say that it has it */
    FATE_REJECTED,  /* the printer will not print it */
};

/* One report, to be sent as one document. */
struct delivery {
    int64_t job;
    int64_t printing; /* 1, or more for a reprint */
    const struct report *report;
    const char *scratch; /* a directory for temporary files */
    int remote;          /* the printer's own number for it, from an earlier try; or 0 */

    /* Writes the document and flushes the stream. It gives the same bytes each time. */
    bool (*write)(struct delivery *delivery, unsigned copies, FILE *out, struct error *error);
    struct sheet sheet; /* the first, once it has been written */

    /* False once the job has left the printer's queue, or the daemon stops. */
    bool (*is_wanted)(struct delivery *delivery);
    bool (*is_cancelled)(struct delivery *delivery);

    /* Puts on disk that the report is about to go out, or that the printer knows it as `remote`. */
    bool (*mark)(struct delivery *delivery, int remote, struct error *error);
};

struct device {
    const char *scheme;
    /* Checks what follows "scheme://" and sets the printer's target. */
    bool (*configure)(struct printer *printer, const char *rest, struct error *error);
    enum fate (*deliver)(const struct printer *printer, struct delivery *delivery,
                         struct error *error);
    /* If set, it is called first, to clear away what a crash has left. */
    void (*tidy)(const struct printer *printer);
};

extern const struct device device_directory, device_socket, device_lpd, device_ipp, device_ipps;

/* Sets the printer's URI, device and target. */
bool device_configure(struct printer *printer, const char *uri, struct error *error);

/* Reads HOST[:PORT][/TARGET]; the target keeps its slash. */
bool device_read_address(struct printer *printer, const char *rest, int usual_port,
                         struct error *error);

/* The document in memory or a temporary file, rewound; or NULL. */
FILE *device_prepare(struct delivery *delivery, unsigned copies, uint64_t *size,
                     struct error *error);

/* For file:// when it names a character device or a FIFO. */
enum fate device_deliver_to_node(const struct printer *printer, struct delivery *delivery,
                                 struct error *error);
