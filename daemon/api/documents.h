/* The routes that write a job's reports as documents, one or all. */
#pragma once

#include "server/reply.h"

void documents_send_report(struct exchange *exchange);
void documents_send_archive(struct exchange *exchange);
