/* The host that $FUZZ_VARIANT names. With "?" there, it lists their names. */
#include <stdio.h>
#include <stdlib.h>

#include "trial.h"

static const struct host *host;

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    (void)count;
    (void)arguments;
    const char *name = getenv("FUZZ_VARIANT");
    for (size_t i = 0; name && host_at(i); i++) {
        if (strcmp(name, "?") == 0)
            puts(host_at(i)->name);
        else if (strcmp(name, host_at(i)->name) == 0)
            host = host_at(i);
    }
    if (name && !host)
        exit(strcmp(name, "?") == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return trial_mutate(data, size, room, seed, LLVMFuzzerMutate);
}

void fuzz(struct bytes input)
{
    trial_run(input, (struct trial_plan){.host = host});
}
