/* Images as they come: gzip, every container, bare records and text. */
#include "trial.h"

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return trial_mutate(data, size, room, seed, LLVMFuzzerMutate);
}

void fuzz(struct bytes input)
{
    trial_run(input, (struct trial_plan){.body_is_image = true});
}
