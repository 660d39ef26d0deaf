#include "host/host.h"

const struct host host_grasp = {
    .name = "grasp", .title = "GRASP", .keywords = "GRASP", .library = "GRASP"};
