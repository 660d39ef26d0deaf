/* The daemon as a whole: its printers, its counts of jobs, and the work in hand. */
#pragma once

#include "server/reply.h"

/* A `received` for routes that need the jobs which are still arriving, as their snapshot. */
void status_snapshot(struct exchange *exchange);

/* {"counts", "printers", "active", "spool_bytes", "free_bytes"}, or NULL. `receiving` is from
 * intake_list. It is not for the loop. */
json_t *status_read(const struct service *service, const json_t *receiving, struct error *error);

/* Gives a job that has a row its `progress`, and its printer's trouble as its `reason`.
 * `activities` is from news_activities. */
void status_annotate(const struct service *service, const json_t *activities, json_t *job);

void status_show(struct exchange *exchange);
void status_list_printers(struct exchange *exchange);
