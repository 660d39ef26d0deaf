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
    hold      INTEGER NOT NULL,            -- it is to be held once decoded
    decoding  INTEGER NOT NULL DEFAULT 0,  -- a worker has it, whatever its state has since become
    decoded   INTEGER NOT NULL DEFAULT 0,  -- its page file is on disk
    printing  INTEGER NOT NULL DEFAULT 1,  -- one more for each reprint
    reports   INTEGER NOT NULL DEFAULT 0,
    pages     INTEGER NOT NULL DEFAULT 0,
    errors    INTEGER NOT NULL DEFAULT 0,
    created   INTEGER NOT NULL DEFAULT (unixepoch()),
    updated   INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;

CREATE INDEX jobs_by_state ON jobs (state, id);
CREATE INDEX jobs_to_decode ON jobs (priority DESC, id) WHERE state = 'queued';
CREATE INDEX jobs_to_print ON jobs (printer, priority DESC, id) WHERE state = 'printing';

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
    delivered INTEGER NOT NULL DEFAULT 0,  -- the last printing in which it reached its printer
    PRIMARY KEY (job, number)
) STRICT, WITHOUT ROWID;
