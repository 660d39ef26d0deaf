#include "host/host.h"

const struct pcc_table pcc_xerox = {.name = "xerox", .title = "XEROX control"};

const struct host host_xerox = {
    .name = "xerox", .title = "XEROX", .keywords = "XEROX", .library = "XEROX"};
