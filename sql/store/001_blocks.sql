-- A worker's store: the blocks of its segments.

CREATE TABLE blocks (
  segment bigint  NOT NULL,
  number  integer NOT NULL,  -- from 0
  bytes   bytea   NOT NULL,
  PRIMARY KEY (segment, number)
);

-- Blocks arrive compressed, and PostgreSQL would only lose time trying again.
ALTER TABLE blocks ALTER bytes SET STORAGE EXTERNAL;
