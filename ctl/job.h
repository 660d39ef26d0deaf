/* Following one job in the daemon. */
#pragma once

#include "client.h"

/* Waits until the job is held or over, or for --timeout, and shows it. */
enum exit_status job_await(struct invocation *invocation, struct client *client, int64_t id);
