/* The daemon's configuration; tapespool.conf(5) describes the keys. */
#pragma once

#include "base/limit.h"
#include "input/input.h"
#include "printer/device.h"
#include "spool/expiry.h"

struct config {
    char spool[PATH_MAX];
    char jsl[PATH_MAX]; /* the directory of libraries, or "" */
    struct address http;
    char hosts[1024];          /* further names, between commas, by which it may be asked for */
    char tokens[PATH_MAX];     /* the file, which need not exist unless `guarded`; or "" */
    bool guarded;              /* every client needs a token */
    struct buffer certificate; /* PEM; empty without TLS */
    struct buffer private_key;
    struct limits limits;
    unsigned workers;
    char default_printer[TICKET_PRINTER_SIZE];
    struct buffer printers; /* struct printer */
    struct buffer inputs;   /* struct input */
    struct buffer allowed;  /* who may connect to them; see address_allow */
    struct expiry expiry;
    int64_t inline_limit;
    unsigned stream_timeout; /* seconds */
};

/* What the command line says, which beats the file. NULL is "not said". */
struct config_flags {
    const char *file;
    const char *spool;
    const char *jsl;
    const char *http;
    const char *stream;
    const char *lpd;
};

/* Reads the file, if there is one, and fills in the defaults. The error names the line at fault.
 * The configuration must be freed in either case. */
bool config_load(struct config *config, const struct config_flags *flags, struct error *error);
void config_free(struct config *config);

size_t config_printer_count(const struct config *config);
const struct printer *config_printer_at(const struct config *config, size_t index);

/* NULL if there is none of that name. */
const struct printer *config_find_printer(const struct config *config, const char *name);

/* The name of the first printer that asks for reports of that name, or NULL. */
const char *config_route(const struct config *config, const char *report);
