#include "host/host.h"

const struct host host_rsx11 = {
    .name = "rsx11", .title = "RSX11", .keywords = "RSX11", .library = "RSX11"};
