/* Text into strikes: translation from the file's code, and the controls that text can have within
 * it (tab, backspace, CR, LF, form feed). */
#pragma once

#include "host/records.h"
#include "report/carriage.h"

/* How often one record can strike the same column. */
#define TYPESET_LAYERS 32

/* Zero one and set the first four members. */
struct typesetter {
    struct carriage *carriage;
    const struct layout *layout;
    struct findings *findings;
    bool (*can_show)(uint32_t character); /* or NULL */

    struct buffer layers[TYPESET_LAYERS]; /* uint32_t for each column */
    size_t column;
};

/* Prints the text at the carriage's line. `place` is for findings. */
void typeset_text(struct typesetter *typesetter, struct bytes text, struct place place);
void typeset_free(struct typesetter *typesetter);
