#include "host/host.h"

const struct pcc_table pcc_h6000 = {.name = "h6000", .title = "H6000 control"};

const struct host host_h6000 = {
    .name = "h6000", .title = "H6000", .keywords = "H6000", .library = "H6000"};
