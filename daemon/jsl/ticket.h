/* A ticket: the options that come with a job. The command line and the HTTP query have the same
 * ones, parsed here; the queue keeps them as they were given. */
#pragma once

#include "jsl/shelf.h"

#define TICKET_PRINTER_SIZE 64

struct ticket {
    struct asked asked;
    char jdl[256];
    char jde[64];
    char printer[TICKET_PRINTER_SIZE];
    char key[256];
    char owner[64];
    char department[64];
    int priority;
    bool hold;
};

enum ticket_scope {
    TICKET_READING = 1, /* how the tape is read */
    TICKET_OUTPUT = 2,  /* how its pages come out */
    TICKET_QUEUE = 4,   /* how the daemon treats the job */
};

struct ticket_option {
    const char *name;
    const char *argument; /* NULL for a switch */
    enum ticket_scope scope;
    const char *help;
    bool (*set)(struct ticket *ticket, const char *value, struct error *error);
};

/* Ends with a NULL name. */
extern const struct ticket_option ticket_options[];

/* Reads a JSON object of strings, keyed by option name; '_' may stand for '-'. An empty string
 * is an option not given. */
bool ticket_parse(struct ticket *ticket, json_t *options, struct error *error);

/* The job that the ticket names on the shelf, or the plain one, with the ticket laid over it. The
 * description lasts as long as the shelf, whose limits it must keep. */
bool ticket_describe(const struct ticket *ticket, struct shelf *shelf,
                     struct description *description, struct error *error);
