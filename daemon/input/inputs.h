/* Starts and stops the configured inputs, on the loop. */
#pragma once

#include "input/connection.h"

/* A zeroed set is empty. */
struct inputs {
    struct inlet *list;
    size_t count;
};

/* They must be stopped even if this fails. */
bool inputs_start(struct inputs *inputs, uv_loop_t *loop, struct service *service,
                  struct error *error);

/* What has come in is put on disk as the loop runs out. */
void inputs_stop(struct inputs *inputs);
void inputs_free(struct inputs *inputs);
