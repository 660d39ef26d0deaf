/* What is wrong with a job only once all the levels of its library have had their say. */
#pragma once

#include "jsl/library.h"

void check_job(const struct jde *jde, struct spot spot, struct diagnostics *diagnostics);
