/* The daemon's configuration; docs/daemon.md describes the keys. */
#pragma once

#include "printer/device.h"
#include "server/address.h"

struct config {
    char spool[PATH_MAX];
    char jsl[PATH_MAX]; /* the directory of libraries, or "" */
    struct address http;
    unsigned workers;
    char default_printer[TICKET_PRINTER_SIZE];
    struct buffer printers; /* struct printer */
};

/* What the command line says, which beats the file. NULL is "not said". */
struct config_flags {
    const char *file;
    const char *spool;
    const char *jsl;
    const char *http;
};

/* Reads the file, if there is one, and fills in the defaults. The error names the line at fault.
 * The configuration must be freed in either case. */
bool config_load(struct config *config, const struct config_flags *flags, struct error *error);
void config_free(struct config *config);

size_t config_printer_count(const struct config *config);
const struct printer *config_printer_at(const struct config *config, size_t index);

/* NULL if there is none of that name. */
const struct printer *config_find_printer(const struct config *config, const char *name);
