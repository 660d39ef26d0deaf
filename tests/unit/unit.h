/* cmocka, with the headers that it wants before it. Include it after the product's. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#undef fail /* cmocka has one of its own */
#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
