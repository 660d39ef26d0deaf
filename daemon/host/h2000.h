/* The parts of the Honeywell 200/2000 host. */
#pragma once

#include "host/honeywell.h"

enum { H2000_SPR_RECORD = 133 };

/* The six-bit code that a character stands for, or -1. */
int h2000_code(uint32_t character);

/* Whether the job says how records lie in blocks. If not, the labels and the data decide. */
bool h2000_is_described(const struct description *job);

/* Whether the latest file is of a system print tape, and if so the length of its banner, or -1. */
bool h2000_is_spr(const struct tape *tape);
int h2000_spr_banner(const struct tape *tape);

/* What a layout of structure_h2000 has as its context. */
struct h2000_form {
    size_t slack;    /* characters that may follow a block's last fixed record */
    size_t gap;      /* between the control and the text, if no job says where that is */
    bool only_print; /* blocks whose banner is not P are for the punch */
};

extern const struct structure structure_h2000;

/* Whether the block belongs to the printer. */
bool h2000_is_print_block(const struct layout *layout, struct bytes data);

/* Finds the banner, the records and the control of a file that its job does not describe. */
enum verdict h2000_guess(struct survey *survey, struct h2000_form *form);

enum verdict h2000_survey(struct survey *survey);
