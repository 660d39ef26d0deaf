/* Recognises the separator pages of JES2 and VM/370. */
#pragma once

#include "base/bytes.h"

enum banner_kind { BANNER_NONE, BANNER_START, BANNER_END, BANNER_HEADER /* VM/370's */ };

struct banner_page {
    enum banner_kind kind;
    char name[64];
};

struct banner_page banner_read(struct bytes page);
