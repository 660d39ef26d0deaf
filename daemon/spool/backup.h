/* A copy of a spool, taken while a daemon may be using it. The copy is itself a spool. */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* `target` must be new or empty. It gets its database last, so a copy that broke off is never taken
 * for a whole one. */
bool backup_take(const char *spool, const char *target, int64_t *jobs, struct error *error);
