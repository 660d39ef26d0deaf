/* The routes that read jobs. */
#pragma once

#include "server/reply.h"

void jobs_list(struct exchange *exchange);

/* The `received` of jobs_show. */
void jobs_snapshot(struct exchange *exchange);
void jobs_show(struct exchange *exchange);
void jobs_show_tape(struct exchange *exchange);
void jobs_send_volume(struct exchange *exchange);

/* Both are about the job that the path names. The second is for something that a job has only once
 * it is decoded. */
void jobs_reply_unknown(struct exchange *exchange);
void jobs_reply_lacking(struct exchange *exchange, const char *what);

/* These return NULL once they have replied: see query_upload, and query_report for the report that
 * the path names. */
json_t *jobs_find_upload(struct exchange *exchange);
json_t *jobs_find_report(struct exchange *exchange);
