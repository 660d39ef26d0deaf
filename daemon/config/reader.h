/* Within daemon/config: the state of a reading, which the file's parts share. */
#pragma once

#include "config/config.h"

enum section { SECTION_NONE, SECTION_DAEMON, SECTION_LIMITS, SECTION_PRINTER, SECTION_INPUT };

struct reader {
    struct config *config;
    struct bytes rest;
    unsigned line; /* 0 once the file has been read */
    enum section section;
    unsigned section_line;
    uint64_t seen; /* a bit for each key given in this section */
    bool stream_named;
    const char *key; /* that is being set */
    /* Of the keys that are checked once all else is known; 0 if the file does not have them. */
    unsigned default_printer_line, http_line, tls_line;
    unsigned fault_line; /* of the first fault, whose reason is below; 0 if none */
    struct error fault;
};

/* reader.c */
bool reader_read(struct reader *reader, const char *path, struct error *error);

/* keys.c: a key of the present section; and a new printer, to which keys then go. */
bool keys_set(struct reader *reader, const char *name, const char *value, struct error *error);
bool keys_add_printer(struct config *config, const char *name, struct error *error);
struct printer *keys_last_printer(struct config *config);

/* inputs.c: keys go to the last that was added. */
bool config_add_input(struct config *config, enum input_kind kind, const char *name, unsigned line,
                      struct error *error);
bool config_set_input(struct config *config, const char *key, const char *value,
                      struct error *error);

/* The stream or LPD: an address, or "off". It replaces an earlier one. */
bool config_set_listener(struct config *config, enum input_kind kind, const char *value,
                         unsigned line, struct error *error);

/* Once all else is known. */
bool config_check_input(const struct config *config, const struct input *input,
                        struct error *error);

/* A time such as 90 or 10m, of up to a day. */
bool keys_read_seconds(const char *value, unsigned *out, struct error *error);
