/* Dispatchers: a thread for each printer, which takes its jobs' reports to the device one by one.
 * A printer in trouble keeps its jobs waiting and delays no other. */
#pragma once

#include "config/config.h"
#include "spool/spool.h"

struct dispatcher;

/* A zeroed set has no threads. */
struct dispatchers {
    struct dispatcher *list;
    size_t count;
};

bool dispatchers_start(struct dispatchers *dispatchers, struct spool *spool,
                       const struct config *config, struct error *error);

/* After spool_stop. */
void dispatchers_join(struct dispatchers *dispatchers);

/* Why jobs for that printer are waiting; "" if nothing is wrong with it. */
struct error dispatchers_trouble(const struct dispatchers *dispatchers, const char *printer);

/* Since the daemon started, for the printer that has that place in the configuration. */
struct dispatch_totals {
    uint64_t reports, pages, failures;
};

struct dispatch_totals dispatchers_totals(const struct dispatchers *dispatchers, size_t index);
