/* Inputs: the ways in other than HTTP, as they are configured. docs/inputs.md describes them. */
#pragma once

#include <jansson.h>
#include <limits.h>

#include "server/address.h"

enum input_kind { INPUT_STREAM, INPUT_LPD, INPUT_RAW, INPUT_HERCULES, INPUT_FOLDER, INPUT_KINDS };

struct input {
    enum input_kind kind;
    char name[64];          /* of its section; "" for the stream and LPD */
    struct address address; /* to listen on or connect to; of no family if not given */
    char path[PATH_MAX];    /* of a folder */
    unsigned silence;       /* the seconds that end a Hercules job */
    json_t *options;        /* for each of its jobs; or NULL */
    unsigned line;          /* of its section */
};

/* As a section of the configuration has it. */
const char *input_kind_name(enum input_kind kind);
