#include "host/host.h"

const struct pcc_table pcc_b4700 = {.name = "b4700", .title = "B4700 control"};

const struct host host_b4700 = {.name = "b4700",
                                .title = "B4700",
                                .keywords = "B2500 B2700 B3500 B3700 B4700",
                                .library = "B4700"};
