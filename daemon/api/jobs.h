/* The routes that read jobs. */
#pragma once

#include "server/reply.h"

void jobs_list(struct exchange *exchange);

/* The `received` of jobs_show. */
void jobs_snapshot(struct exchange *exchange);
void jobs_show(struct exchange *exchange);
void jobs_show_tape(struct exchange *exchange);
void jobs_send_volume(struct exchange *exchange);

/* About the job that the path names. */
void jobs_reply_unknown(struct exchange *exchange);

/* These return NULL once they have replied: see query_upload, and query_report for the report that
 * the path names. */
json_t *jobs_find_upload(struct exchange *exchange);
json_t *jobs_find_report(struct exchange *exchange);
