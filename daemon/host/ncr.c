#include "host/host.h"

const struct pcc_table pcc_ncr = {.name = "ncr", .title = "NCR control"};

const struct host host_ncr = {.name = "ncr", .title = "NCR", .keywords = "NCR", .library = "NCR"};
