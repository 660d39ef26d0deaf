/* Prints a record: obeys its carriage control, and has its text set. */
#pragma once

#include "report/typeset.h"

void line_print(struct typesetter *typesetter, const struct record *record);
