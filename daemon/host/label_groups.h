/* The steps of a label scheme for tapes that are laid out much as standard ones are, but whose
 * labels do not say in their first four bytes what they are. With * for a tape mark:
 *
 *     [volume] header * data * trailer [*] header * data * trailer * [*]
 *
 * The fields are those of `tape->dialect`, under the names that tape/standard.h gives. */
#pragma once

#include "tape/standard.h"

enum label_role { ROLE_NONE, ROLE_VOLUME, ROLE_HEADER, ROLE_TRAILER };

struct label_style {
    bool single; /* a group is one label, and the volume is named in the first header */

    /* Decodes the data block if it is a label. `due` is what its position calls for. */
    enum label_role (*decode)(const struct tape *tape, const struct block *block,
                              enum label_role due, struct label *label);
    /* If set, it sees each label's block before that is consumed. */
    void (*inspect)(struct tape *tape, const struct block *block);
    /* `header` has been entered in the map as a new file's; `tape->header` is still the last. */
    void (*open)(struct tape *tape, const struct label *header);
    /* Verifies the trailer and audits its counts. True if the file goes on on another volume. */
    bool (*close)(struct tape *tape, const struct label *trailer);
};

void label_groups_open_volume(struct tape *tape, const struct label_style *style);
bool label_groups_open_file(struct tape *tape, const struct label_style *style);
bool label_groups_read_block(struct tape *tape, const struct label_style *style,
                             struct block *block);

/* Warns if a job that the user chose expects labels and there are none, or the reverse. */
void label_groups_check_job(struct tape *tape);
