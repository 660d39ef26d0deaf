-- The only volume, and the page file, of a job that has no file for it, as gzip data.
CREATE TABLE inline_uploads (
    job       INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    data      BLOB NOT NULL
) STRICT;

CREATE TABLE inline_pages (
    job       INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    data      BLOB NOT NULL
) STRICT;

-- Unlike the index that it replaces, this one does not change with every job.
DROP INDEX jobs_decoding;
CREATE INDEX jobs_on_trial ON jobs (id) WHERE decoding AND crashes > 0;

-- The reports that a job's present printing has yet to deliver.
DROP VIEW due;
CREATE VIEW due AS
    SELECT job, number, reports.name, copies, position, duplex, started = printing AS in_flight,
           remote, coalesce(reports.printer, jobs.printer) AS printer, first_page, last_page,
           reports.pages, jobs.reports AS job_reports
    FROM reports JOIN jobs ON id = job
    WHERE delivered < printing AND iif(only_report, number = only_report, kind = 'data');
