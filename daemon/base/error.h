/* Why an operation failed, in words for the user. What is wrong with a tape is not an error of
 * this kind but a finding. */
#pragma once

#include <errno.h>
#include <stdbool.h>

struct error {
    char message[640];
};

/* Leaves errno as it was. */
void error_format(struct error *error, int number, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Each sets the message and is false, so that a function can `return fail(...)`.
 * fail_errno appends the system's words for errno. */
#define fail(error, ...) (error_format(error, 0, __VA_ARGS__), false)
#define fail_errno(error, ...) (error_format(error, errno, __VA_ARGS__), false)
#define fail_memory(error) fail(error, "out of memory")
