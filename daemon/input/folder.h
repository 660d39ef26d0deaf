/* A watched folder. It is polled, which works on network file systems too. */
#pragma once

#include "input/inlet.h"

/* Takes the next file that has stopped changing, unless one is being taken already. */
void folder_scan(struct inlet *inlet);
