#include "fuzzing.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

enum { CPU_SECONDS = 10 };

void fuzz_fail(const char *file, int line, const char *condition)
{
    (void)fprintf(stderr, "%s:%d: required: %s\n", file, line, condition);
    abort();
}

static void too_slow(int number)
{
    (void)number;
    abort();
}

/* libFuzzer's own timeout goes by the clock, which on a busy machine says nothing of the input. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = too_slow}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = CPU_SECONDS}, NULL);
    fuzz((struct bytes){data, size});
    setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
    return 0;
}
