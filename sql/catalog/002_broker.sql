-- The broker: its subscriptions, and the log of what has been delivered to them.

CREATE TABLE broker (
  last_id           bigint NOT NULL,  -- one row; no id that the broker chooses is at or below this
  dropped_sequence  bigint NOT NULL,  -- the deliveries up to this one have passed the retention
  last_sequence     bigint NOT NULL,
  retained_bytes    bigint NOT NULL,  -- the sum over delivery_pages.block
  retention_bytes   bigint NOT NULL,
  retention_seconds bigint NOT NULL
);
INSERT INTO broker VALUES (0, 0, 0, 0, 1024 * 1024 * 1024, 7 * 24 * 60 * 60);

-- The coordinator keeps ids unique.
CREATE TABLE subscriptions (
  number     bigint PRIMARY KEY,  -- from 1, in the order of subscribing
  id         bytea  NOT NULL,
  expression bytea  NOT NULL,
  bindings   bytea  NOT NULL      -- as worker/broker/bindings.hpp describes
);

-- Runs of consecutive deliveries, without gaps from broker.dropped_sequence on.
CREATE TABLE delivery_pages (
  last_sequence bigint PRIMARY KEY,
  deliveries    bigint NOT NULL,
  written_at    bigint NOT NULL,  -- seconds since 1970, by the coordinator's clock
  block         bytea  NOT NULL   -- the results of storage/result_format.hpp, packed as a block
);
ALTER TABLE delivery_pages ALTER block SET STORAGE EXTERNAL;
