#include "host/host.h"

const struct host host_powervs = {
    .name = "powervs", .title = "POWERVS", .keywords = "POWERVS", .library = "POWERVS"};
