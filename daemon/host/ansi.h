/* ANSI's labels, for a host that wraps them in something of its own. */
#pragma once

#include "tape/standard.h"

extern const struct label_dialect *const ansi_dialect;
