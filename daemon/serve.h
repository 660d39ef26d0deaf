/* Starts the daemon's parts, runs the loop until a signal comes, and stops them in order. */
#pragma once

#include "config/config.h"

/* False if it could not start. */
bool serve(struct config *config, struct error *error);
