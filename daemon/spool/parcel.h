/* Parcels: the queue as a printer sees it, one report at a time. */
#pragma once

#include "report/decode.h"
#include "spool/spool.h"

struct parcel {
    const char *printer;
    int64_t job; /* 0 if there is nothing to print */
    int64_t printing;
    struct report report; /* its number is 0 if the job has no more to print */
    uint64_t job_reports;
    uint64_t position;
    uint64_t first_page, last_page; /* 0 for all */
    int64_t turn;
    bool paused;         /* the printer is, so there is no job */
    bool in_flight;      /* some of it may have reached the printer in this printing */
    bool rendering;      /* as the queue has it */
    bool marked_early;   /* `in_flight` is on disk already, though none of it has gone out */
    uint64_t generation; /* the spool's, from before it was chosen */
    struct buffer pages; /* a copy of the job's inline page file, or empty */
    int remote;          /* the printer's own number for it, or 0 */
};

/* Replaces `parcel` with the next for the printer: of the same job while that is printing, else
 * of the most urgent. Start with one that has only its printer. Changes nothing. */
bool parcel_next(struct spool *spool, struct parcel *parcel, struct error *error);

/* The job's page file, as parts_open gives it. */
FILE *parcel_open_pages(struct spool *spool, struct parcel *parcel, struct error *error);

/* Its pages, with every copy. */
uint64_t parcel_pages(const struct parcel *parcel);

/* While this is set, a crash counts against the job. The two calls below clear it. */
bool parcel_set_rendering(struct spool *spool, struct parcel *parcel, bool rendering,
                          struct error *error);

/* Records `in_flight` and `remote`, and adds to the job those findings that it lacks. */
bool parcel_save(struct spool *spool, struct parcel *parcel, const struct findings *findings,
                 struct error *error);

/* Records the delivery, its account and the findings, and completes the job if that was its last.
 * The same commit does parcel_next, and readies a short report so that it needs no other. */
bool parcel_delivered(struct spool *spool, struct parcel *parcel, const struct findings *findings,
                      bool *completed, struct error *error);

/* Undoes what was recorded in readiness for a report that has not gone out. */
void parcel_put_back(struct spool *spool, struct parcel *parcel);
