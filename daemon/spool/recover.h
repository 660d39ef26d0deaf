/* Taking over a spool from an earlier daemon, however that ended. */
#pragma once

#include "spool/spool.h"

/* Refuses, untouched, a spool whose database is missing, damaged or not for this version. */
bool recover_vet(const char *spool, const char *database, struct error *error);

/* Requeues what was in hand, removes what was never acknowledged or has expired, and sets the
 * spool's last id. */
bool recover_spool(struct spool *spool, struct error *error);
