-- The catalog: which documents the database holds, and where their segments lie.
--
-- Unsigned numbers are kept bit for bit in the signed type of their width. Names are bytea, since a
-- file's name need not be valid text, and have no index, since they can be longer than an index
-- entry. The coordinator keeps names unique and references whole: foreign keys would cost a
-- trigger call for every row of a load.

-- Names the database. Its stores have a table of this shape too, so that each is known for what it
-- is, whatever a cluster file takes it for.
CREATE TABLE label (
  database text    NOT NULL,  -- one row
  store    integer NOT NULL   -- 0 is the catalog
);
INSERT INTO label VALUES (gen_random_uuid(), 0);

CREATE TABLE catalog_version (
  version bigint NOT NULL  -- one row; each commit adds 1
);
INSERT INTO catalog_version VALUES (0);

CREATE TABLE stores (
  id integer PRIMARY KEY
);

-- The last id given to a store that a cluster file names.
CREATE TABLE last_store (
  id integer NOT NULL  -- one row
);
INSERT INTO last_store VALUES (0);

CREATE TABLE segments (
  id           bigint    PRIMARY KEY,
  homes        integer[] NOT NULL,  -- the stores that hold all of it
  stored_bytes bigint    NOT NULL,
  source_bytes bigint    NOT NULL,
  directory    bytea     NOT NULL   -- a copy of block 0, compressed already
);
ALTER TABLE segments ALTER directory SET STORAGE EXTERNAL;

CREATE TABLE documents (
  order_key    bigint PRIMARY KEY,  -- ranks the document in results
  collection   bytea  NOT NULL,
  name         bytea  NOT NULL,
  origin       bytea  NOT NULL,     -- the file that gave it
  source_bytes bigint NOT NULL
);

-- A whole document, or one slice of a large one.
CREATE TABLE document_parts (
  document    bigint   NOT NULL,  -- documents.order_key
  number      integer  NOT NULL,  -- from 0, in document order
  segment     bigint   NOT NULL,
  ordinal     integer  NOT NULL,  -- among the segment's documents
  first_label bigint   NOT NULL,
  open_rights bigint[] NOT NULL,  -- of the spine nodes open at the slice's end, outermost first
  PRIMARY KEY (document, number)
);

-- Some of a segment's blocks, kept on another store under an id of their own.
CREATE TABLE copies (
  id           bigint  PRIMARY KEY,
  original     bigint  NOT NULL,  -- segments.id
  store        integer NOT NULL,
  stored_bytes bigint  NOT NULL
);

-- Where a query of the workload runs for a segment, if not simply at its home.
CREATE TABLE routes (
  number  bigint   NOT NULL,  -- from 0, in the coordinator's order
  query   bytea    NOT NULL,
  segment bigint   NOT NULL,
  sites   bigint[] NOT NULL   -- the segment or copies of it: one, or one for each query path
);

CREATE TABLE workload (
  number      bigint NOT NULL,  -- from 0, in the coordinator's order
  query       bytea  NOT NULL,
  occurrences bigint NOT NULL
);
