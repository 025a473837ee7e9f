// Writes a backup as a stream of checksummed frames, which format.hpp describes.
// coordinator/recovery gives it the segments, the documents and the broker's state.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "coordinator/backup/format.hpp"
#include "storage/block_store.hpp"
#include "storage/broker_store.hpp"
#include "storage/catalog/catalog.hpp"

namespace coppice::coordinator::backup {

/// Writes a backup. The methods must be called in the order in which they stand here.
class Writer {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit Writer(Sink sink);

  void add_segment(const storage::StoredSegment& segment, std::uint64_t source_bytes,
                   std::uint64_t target_bytes);
  void add_run(const storage::PortableRun& portable);
  void add_record_options(std::string_view collection, const storage::RecordOptions& options);
  void add_deletions(std::span<const storage::PortableDeletion> deletions);
  void finish(std::span<const storage::WorkloadRecord> workload,
              std::span<const storage::RetentionRecord> retention, storage::BrokerImage& broker);

 private:
  void flush_documents();
  void add_broker(storage::BrokerImage& broker);
  /// The fields go into the string that `begin` returns.
  std::string& begin(Kind kind);
  void end();

  Sink sink_;
  std::string body_;
  std::uint64_t last_checksum_ = 0;
  std::string documents_;  // for the next frame
  std::uint64_t document_count_ = 0;
};

}  // namespace coppice::coordinator::backup
