#include "host/host.h"

const struct host host_icl2900 = {
    .name = "icl2900", .title = "ICL2900", .keywords = "ICL2900", .library = "ICL2900"};
