/* What rsx11.c, which reads the text of a FLX tape, needs of rsx11_labels.c. */
#pragma once

#include "host/host.h"

void rsx11_probe(const struct tape *tape, struct recognition *recognition);
const struct label_scheme *rsx11_prepare(struct tape *tape);
