/* Files that the build compiles into the programs; see embed.cmake. */
#pragma once

#include "base/bytes.h"

struct embedded_file {
    const char *name;
    struct bytes content; /* followed by a NUL */
};

struct embedded {
    const struct embedded_file *files; /* in order of name */
    size_t count;
};

extern const struct embedded embedded_migrations, embedded_libraries, embedded_page,
    embedded_openapi;
