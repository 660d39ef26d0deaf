#include "host/host.h"

const struct host host_undef = {
    .name = "undef", .title = "UNDEF", .keywords = "UNDEF", .library = "UNDEF"};
