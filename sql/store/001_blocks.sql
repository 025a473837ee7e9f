-- A worker's store: the blocks of its segments.

-- Which store of which database this is: one row, once a cluster file's worker has been given it.
CREATE TABLE label (
  database text    NOT NULL,
  store    integer NOT NULL
);

CREATE TABLE blocks (
  segment bigint  NOT NULL,
  number  integer NOT NULL,  -- from 0
  bytes   bytea   NOT NULL,
  PRIMARY KEY (segment, number)
);

-- Blocks arrive compressed, and PostgreSQL would only lose time trying again.
ALTER TABLE blocks ALTER bytes SET STORAGE EXTERNAL;
