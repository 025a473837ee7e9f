-- What a database needs to be left running: retention, publishing that is safe to retry, and
-- cursors that notice a restore.

-- The bounds within which a collection is kept. It need not have any document. 0 is no bound.
CREATE TABLE retention_rules (
  collection bytea  NOT NULL,
  seconds    bigint NOT NULL,
  bytes      bigint NOT NULL   -- source bytes
);

-- The collection that a query has been asked of. It is empty for all of them.
ALTER TABLE workload ADD collection bytea NOT NULL DEFAULT '';

-- The publications that had an id, for as long as the broker's retention in seconds.
CREATE TABLE receipts (
  id            bytea   PRIMARY KEY,
  fingerprint   bigint  NOT NULL,  -- of the messages and their collection
  written_at    bigint  NOT NULL,  -- seconds since 1970
  prefix        bytea   NOT NULL,  -- of the stored messages' names
  is_done       boolean NOT NULL,  -- otherwise the messages may be stored, and are not delivered
  messages      bigint  NOT NULL,  -- this and the rest are the answer
  deliveries    bigint  NOT NULL,
  last_sequence bigint  NOT NULL,
  failures      bigint  NOT NULL,
  first_failure bytea   NOT NULL
);
CREATE INDEX receipts_by_age ON receipts (written_at);

-- The restores that this database has come through. Each left a gap in the sequence numbers.
CREATE TABLE restores (
  after_sequence bigint PRIMARY KEY,  -- the last delivery in the backup
  gap_end        bigint NOT NULL,     -- the first delivery after the restore follows this number
  restored_at    bigint NOT NULL      -- seconds since 1970
);
