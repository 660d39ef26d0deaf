#include "host/host.h"

const struct host host_univac = {
    .name = "univac", .title = "UNIVAC", .keywords = "UNIVAC", .library = "UNIVAC"};
