/* Jobs whose data has DJDEs. */
#include "trial.h"

/* The dictionary, and what libFuzzer learns from comparisons, are in ASCII. */
static size_t mutate_as_text(uint8_t *data, size_t size, size_t room)
{
    static struct charset code;
    REQUIRE(code.name[0] || charset_load(&code, "037", &(struct error){""}));
    uint8_t ebcdic[256] = {0};
    for (size_t byte = 0; byte < sizeof ebcdic; byte++)
        ebcdic[(uint8_t)code.unicode[byte]] = (uint8_t)byte;
    for (size_t i = 0; i < size; i++)
        data[i] = (uint8_t)code.unicode[data[i]];
    size = LLVMFuzzerMutate(data, size, room);
    for (size_t i = 0; i < size; i++)
        data[i] = ebcdic[data[i]];
    return size;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return trial_mutate(data, size, room, seed, seed % 3 ? mutate_as_text : LLVMFuzzerMutate);
}

void fuzz(struct bytes input)
{
    trial_run(input, (struct trial_plan){0});
}
