-- Keyed records: documents that are named by a key in their content. docs/catalog.md describes the
-- record index, which leads from a key to its document.

-- A collection that has a key stays while it has no document.
ALTER TABLE collections
  ADD record_path       bytea    NOT NULL DEFAULT '',   -- these five are the options of its loads
  ADD key_path          bytea    NOT NULL DEFAULT '',
  ADD version_path      bytea    NOT NULL DEFAULT '',
  ADD deletion_path     bytea    NOT NULL DEFAULT '',
  ADD deletion_key_path bytea    NOT NULL DEFAULT '',
  -- For each layer of its index, oldest first: its first block, and then the numbers of its blocks,
  -- bytes, records and deletions.
  ADD layers            bigint[] NOT NULL DEFAULT '{}';

-- A row with records lists each one's key and version, and its stem_hash is 0.
ALTER TABLE documents ADD records bytea NOT NULL DEFAULT '';
ALTER TABLE documents ALTER records SET STORAGE EXTERNAL;

ALTER TABLE catalog_version ADD next_index_block bigint NOT NULL DEFAULT 1;

CREATE TABLE index_blocks (
  id    bigint PRIMARY KEY,
  block bytea  NOT NULL
) WITH (toast_tuple_target = 8160);
ALTER TABLE index_blocks ALTER block SET STORAGE EXTERNAL;

-- Layers that have been merged or dropped, whose blocks an older version may still read.
CREATE TABLE retired_layers (
  first_block bigint NOT NULL,
  blocks      bigint NOT NULL,
  went        bigint NOT NULL   -- the first version that lacks the layer
);
