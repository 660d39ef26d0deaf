/* What every target has: libFuzzer's interface, and a way to make a find. */
#pragma once

#include "base/bytes.h"

int LLVMFuzzerInitialize(int *count, char ***arguments);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The target defines it. An input on which it spends ten seconds of CPU time is a find. */
void fuzz(struct bytes input);

/* A broken promise is a find. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
