/* Hosts: the systems whose tapes can be printed. Each is one row of the table, and the files that
 * bear its name. */
#pragma once

#include "host/survey.h"

struct recognition {
    /* FIT_CERTAIN or FIT_LIKELY is for a signature of the host; the best is taken, and a tie is
     * refused. FIT_POSSIBLE is never taken, only offered for a tape that is not understood. */
    enum fit fit;
    const char *job; /* in the host's library */
    char why[160];   /* a clause: "its first block is a POWER header label" */
};

struct host {
    const char *name;
    const char *title;
    const char *keywords; /* its names in VOLUME HOST=, separated by blanks */
    const char *library;  /* the built-in one; NULL if it needs no JSL */

    /* Looks at `tape->reel.start`, the first blocks of a tape image. NULL for a host that has no
     * signature. */
    void (*probe)(const struct tape *tape, struct recognition *recognition);

    /* Readies the tape for a volume of `tape->job`: its label code, its dialect, any unpacking.
     * Returns the scheme of its labels; or NULL, after an error finding, to refuse the tape. */
    const struct label_scheme *(*prepare)(struct tape *tape);

    /* Chooses the records and the carriage control of each file. */
    enum verdict (*survey)(struct survey *survey);
};

extern const struct host host_ibm, host_grasp, host_power, host_powervs, host_us70, host_xerox,
    host_b4700, host_b6700, host_h2000, host_h6000, host_univac, host_oswtr, host_ncr, host_undef,
    host_dump, host_rsx11, host_icl2900;

/* NULL beyond the last. */
const struct host *host_at(size_t index);

/* By one of its keywords. */
const struct host *host_find(const char *keyword);

struct host_choice {
    const struct host *host; /* NULL if several fit equally well */
    struct recognition recognition;
    char candidates[400]; /* the options for those that might fit, as a sentence; or "" */
};

/* Probes the mounted volume. Without any signature it is IBM's, whose line data is the plainest. */
struct host_choice host_recognise(const struct tape *tape);

/* For hosts that have ANSI's or IBM's labels, or none: recognises which, whatever the job says. */
const struct label_scheme *host_prepare_standard(struct tape *tape);

/* Chapters 1 and 2. Each sets the tape's label code and dialect if the labels are its own. */
bool ansi_has_labels(struct tape *tape);
bool ibm_has_labels(struct tape *tape);
