/* Finding a compiled job, and saying what it is made of. */
#pragma once

#include "jsl/library.h"

/* By name, in any case. With an empty name: DFLT, or the only job. NULL, with the choices in the
 * error, if there is none. */
const struct jde *jde_find(const struct library *library, const char *name, struct error *error);

/* Adds a warning for each thing that the job asks for and will not get. */
void jde_note_warnings(const struct jde *jde, struct findings *findings, struct place place);

/* {"library", "job", "parameters": [{"command", "name", "value", "from", "line"}], "definitions":
 * [{"name", "command", "line", "text"}]}: every parameter that has a value, and the definitions
 * that they lead to. A new reference, or NULL. */
json_t *jde_json(const struct jde *jde);
