/* LPD: commands, control files and data files. */
#include "dialogue.h"

void fuzz(struct bytes input)
{
    dialogue_run(input, INPUT_LPD);
}
