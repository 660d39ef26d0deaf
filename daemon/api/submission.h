/* What the routes that make a job have in common. Those that are false have replied. */
#pragma once

#include "server/intake.h"
#include "server/reply.h"

/* Sets the intake's options from the query and the Idempotency-Key header. */
void submission_read_options(struct exchange *exchange, struct intake *intake);

/* The JSL that the options name may yet come, until it is `complete`. */
bool submission_check(struct exchange *exchange, struct intake *intake, bool complete);

/* Adds a piece to a JSL source, within the limit on its size. */
void submission_gather_jsl(struct exchange *exchange, struct buffer *source, struct bytes piece);

/* For a call on the intake that has failed. */
void submission_refuse(struct exchange *exchange, const struct intake *intake,
                       const struct error *error);

/* Queues the job, and replies. */
void submission_commit(struct exchange *exchange, struct intake *intake);
