#include "host/host.h"

const struct pcc_table pcc_b6700 = {.name = "b6700", .title = "B6700 control"};

const struct host host_b6700 = {
    .name = "b6700", .title = "B6700", .keywords = "B6700", .library = "B6700"};
