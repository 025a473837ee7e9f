-- The counts of a segment's nodes that leave its removed documents out, for each collection.
-- docs/catalog.md has their form. They are empty until the background has counted them.
ALTER TABLE segments ADD live_counts bytea NOT NULL DEFAULT '';

-- A removal writes these anew, and compressing them would take most of its time.
ALTER TABLE segments ALTER removed SET STORAGE EXTERNAL;
ALTER TABLE documents ALTER sizes SET STORAGE EXTERNAL;
