#include "host/host.h"

const struct host host_dump = {
    .name = "dump", .title = "DUMP", .keywords = "DUMP OCTDUMP", .library = "DUMP"};
