/* The tape stream: tickets, frames and resumption. */
#include "dialogue.h"

void fuzz(struct bytes input)
{
    dialogue_run(input, INPUT_STREAM);
}
