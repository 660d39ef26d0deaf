/* The daemon's log: one line to standard error for each call, from any thread. */
#pragma once

void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
