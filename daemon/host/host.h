/* Hosts: the systems whose tapes can be printed. Each is one file and one row of the table. */
#pragma once

#include "host/survey.h"

struct host {
    const char *name;
    /* Whether the mounted volume is this host's. If so, it sets the tape's label code. */
    bool (*probe)(struct tape *tape);
    const struct label_scheme *labels;
    const struct label_dialect *dialect;
    /* Chooses the records and the carriage control of each file. */
    enum verdict (*survey)(struct survey *survey);
};

extern const struct host host_ansi, host_ibm, host_unlabelled;

/* Finds the mounted volume's host, and readies the tape for its labels. NULL, with the tape
 * refused, if the job names one that is not read. */
const struct host *host_recognise(struct tape *tape, const struct description *description);
