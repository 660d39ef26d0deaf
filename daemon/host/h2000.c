#include "host/host.h"

const struct pcc_table pcc_h2000 = {.name = "h2000", .title = "H2000 control"};

const struct host host_h2000 = {
    .name = "h2000", .title = "H2000", .keywords = "H2000", .library = "H2000"};
