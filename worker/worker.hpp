// The main loop of a worker rank. It receives the calls of protocol.hpp, and hands them to its
// stores, its executor and its shard of the broker.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "base/bytes.hpp"
#include "base/cancellation.hpp"
#include "storage/block_store.hpp"
#include "storage/cache.hpp"
#include "transport/transport.hpp"

namespace coppice::worker {

constexpr std::uint64_t kLeastTaskBytes = std::uint64_t{256} << 20;

struct WorkerOptions {
  unsigned threads = 1;
  std::uint64_t cache_bytes = std::uint64_t{1} << 30;
  /// Opens a store, and creates it if it is new. Called once the coordinator assigns the store to
  /// this rank, so PostgreSQL is up by then.
  std::function<std::unique_ptr<storage::BlockStore>(storage::StoreId)> open_store;
  /// Answers `Verb::broker`. The broker is built on this library, and so is handed to it.
  std::function<void(ByteReader& request, std::string& reply, const Cancellation&)> broker;
  /// A task may hold this much beside the stored columns that it reads, or `cache_bytes` if that is
  /// more.
  std::uint64_t least_task_bytes = kLeastTaskBytes;
  /// A cache of `cache_bytes` that others use too. The worker makes its own if this is null.
  std::shared_ptr<storage::Cache> cache;
};

/// A worker rank's loop: answers the coordinator's requests until it says to stop.
void serve(transport::Transport& transport, const WorkerOptions& options);

}  // namespace coppice::worker
