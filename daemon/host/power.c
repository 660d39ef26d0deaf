#include "host/host.h"

const struct host host_power = {
    .name = "power", .title = "POWER", .keywords = "POWER", .library = "POWER"};
