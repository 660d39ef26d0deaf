-- Times are seconds since 1970, UTC. docs/spool.md says what the states mean.

-- The JSL libraries and the font table as they stood when some job was accepted.
CREATE TABLE shelves (
    id        INTEGER PRIMARY KEY,
    contents  TEXT NOT NULL                -- a JSON object; see daemon/jsl/shelf.h
) STRICT;

CREATE TABLE jobs (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    name      TEXT NOT NULL,
    state     TEXT NOT NULL,
    reason    TEXT,                        -- why it is held, failed or waiting
    printer   TEXT NOT NULL,
    priority  INTEGER NOT NULL,
    options   TEXT NOT NULL,               -- the ticket as it was given, a JSON object of strings
    shelf     INTEGER REFERENCES shelves,  -- NULL if it uses no JSL
    jsl       TEXT,                        -- the source that it brought, if any
    volumes   INTEGER NOT NULL,
    bytes     INTEGER NOT NULL,
    checksum  INTEGER NOT NULL,            -- CRC-32 of the upload
    key       TEXT UNIQUE,                 -- its sender's idempotency key
    arrival   INTEGER NOT NULL,            -- 0 whole, 1 ended only by a close, 2 broken off
    hold      INTEGER NOT NULL,            -- it is to be held once decoded
    decoding  INTEGER NOT NULL DEFAULT 0,  -- a worker has it, whatever its state has since become
    crashes   INTEGER NOT NULL DEFAULT 0,  -- at which it was running, since it last got anywhere
    decoded   INTEGER NOT NULL DEFAULT 0,  -- its page file is on disk
    printing  INTEGER NOT NULL DEFAULT 1,  -- one more for each reprint
    only_report INTEGER NOT NULL DEFAULT 0, -- what this printing is limited to; 0 for no limit
    first_page  INTEGER NOT NULL DEFAULT 0,
    last_page   INTEGER NOT NULL DEFAULT 0,
    moves     INTEGER NOT NULL DEFAULT 0,  -- how often its printer has been changed
    routed    INTEGER NOT NULL DEFAULT 0,  -- some of its reports have printers of their own
    page_bytes INTEGER NOT NULL DEFAULT 0, -- the size of its page file
    reports   INTEGER NOT NULL DEFAULT 0,
    pages     INTEGER NOT NULL DEFAULT 0,
    errors    INTEGER NOT NULL DEFAULT 0,
    created   INTEGER NOT NULL DEFAULT (unixepoch()),
    updated   INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;

CREATE INDEX jobs_by_state ON jobs (state, id);
CREATE INDEX jobs_to_decode ON jobs (priority DESC, id) WHERE state = 'queued';
CREATE INDEX jobs_to_print ON jobs (printer, priority DESC, id) WHERE state = 'printing';
CREATE INDEX jobs_routed ON jobs (priority DESC, id) WHERE state = 'printing' AND routed;
CREATE INDEX jobs_decoding ON jobs (crashes) WHERE decoding;
CREATE INDEX jobs_finished ON jobs (updated) WHERE state IN ('completed', 'cancelled', 'failed');

-- Kept by the triggers, so that counting takes no longer in a long queue.
CREATE TABLE tallies (
    state     TEXT NOT NULL,
    printer   TEXT NOT NULL,
    jobs      INTEGER NOT NULL,
    size      INTEGER NOT NULL,            -- of their uploads and page files
    PRIMARY KEY (state, printer)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN
    INSERT INTO tallies VALUES (new.state, new.printer, 1, new.bytes + new.page_bytes)
        ON CONFLICT DO UPDATE SET jobs = jobs + 1, size = size + excluded.size;
END;

CREATE TRIGGER job_changed AFTER UPDATE OF state, printer, page_bytes ON jobs BEGIN
    UPDATE tallies SET jobs = jobs - 1, size = size - old.bytes - old.page_bytes
        WHERE state = old.state AND printer = old.printer;
    INSERT INTO tallies VALUES (new.state, new.printer, 1, new.bytes + new.page_bytes)
        ON CONFLICT DO UPDATE SET jobs = jobs + 1, size = size + excluded.size;
END;

CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN
    UPDATE tallies SET jobs = jobs - 1, size = size - old.bytes - old.page_bytes
        WHERE state = old.state AND printer = old.printer;
END;

-- Jobs that are gone, and whose files may not be yet.
CREATE TABLE expired (job INTEGER PRIMARY KEY, volumes INTEGER NOT NULL) STRICT;

-- The job of which each printer's thread is writing a document.
CREATE TABLE rendering (printer TEXT PRIMARY KEY, job INTEGER NOT NULL) STRICT, WITHOUT ROWID;

CREATE TABLE paused (printer TEXT PRIMARY KEY) STRICT;

-- Apart from the jobs, so that a change of state does not rewrite them.
CREATE TABLE results (
    job       INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    findings  TEXT NOT NULL,               -- a JSON array
    tape      TEXT NOT NULL                -- the map of volumes and files, a JSON object
) STRICT;

CREATE TABLE reports (
    job       INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    number    INTEGER NOT NULL,
    kind      TEXT NOT NULL,
    name      TEXT NOT NULL,
    file      INTEGER NOT NULL,
    pages     INTEGER NOT NULL,
    copies    INTEGER NOT NULL,
    collated  INTEGER NOT NULL,
    duplex    INTEGER NOT NULL,
    position  INTEGER NOT NULL,            -- its offset in the job's page file
    page_index INTEGER NOT NULL,           -- and that of its pages' offsets
    department TEXT NOT NULL,
    delivered INTEGER NOT NULL DEFAULT 0,  -- the last printing in which it reached its printer
    printer   TEXT,                        -- NULL for the job's
    started   INTEGER NOT NULL DEFAULT 0,  -- the last printing in which any of it may have gone out
    remote    INTEGER NOT NULL DEFAULT 0,  -- an IPP printer's number for it in that printing
    PRIMARY KEY (job, number)
) STRICT, WITHOUT ROWID;

-- What has been delivered. It outlives the jobs.
CREATE TABLE accounts (
    job       INTEGER NOT NULL,
    printing  INTEGER NOT NULL,
    printer   TEXT NOT NULL,
    department TEXT NOT NULL,
    name      TEXT NOT NULL,
    owner     TEXT NOT NULL,
    reports   INTEGER NOT NULL,
    pages     INTEGER NOT NULL,            -- with every copy that was made
    time      INTEGER NOT NULL DEFAULT (unixepoch()), -- of the first of those reports
    PRIMARY KEY (job, printing, printer, department)
) STRICT, WITHOUT ROWID;

-- The reports that a job's present printing has yet to deliver.
CREATE VIEW due AS
    SELECT job, number, reports.name, copies, position, duplex, started = printing AS in_flight,
           remote, coalesce(reports.printer, jobs.printer) AS printer, first_page, last_page,
           reports.pages
    FROM reports JOIN jobs ON id = job
    WHERE delivered < printing AND iif(only_report, number = only_report, kind = 'data');
