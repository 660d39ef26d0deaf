#include "host/host.h"

const struct host host_oswtr = {
    .name = "oswtr", .title = "OSWTR", .keywords = "OSWTR", .library = "OSWTR"};
