#include "host/host.h"

const struct pcc_table pcc_us70 = {.name = "us70", .title = "US70 control"};

const struct host host_us70 = {
    .name = "us70", .title = "US70", .keywords = "US70", .library = "US70"};
