#include "host/host.h"

static bool probe_unlabelled(struct tape *tape)
{
    tape->label_code = NULL;
    return true;
}

const struct host host_unlabelled = {
    .name = "unlabelled",
    .probe = probe_unlabelled,
    .labels = &labels_none,
    .survey = survey_line_data,
};

/* The first whose probe accepts a volume reads it, and the last accepts any. */
static const struct host *const hosts[] = {&host_ansi, &host_ibm, &host_unlabelled};

const struct host *host_recognise(struct tape *tape)
{
    size_t i = 0;
    while (!hosts[i]->probe(tape) && i + 1 < COUNT_OF(hosts))
        i++;
    tape->dialect = hosts[i]->dialect;
    tape_volume(tape)->host = hosts[i]->name;
    return hosts[i];
}
