// Reads the file that `coppice backup` wrote, in any of its versions. A restore goes through it,
// and so does the client, to verify a file before a database is made for it.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "coordinator/backup/format.hpp"
#include "storage/block_store.hpp"
#include "storage/broker_store.hpp"
#include "storage/catalog/catalog.hpp"

namespace coppice::coordinator::backup {

/// Fills the buffer with up to `size` bytes and returns how many; 0 at the end.
using Source = std::function<std::size_t(char* buffer, std::size_t size)>;

struct Segment {
  storage::StoredSegment stored;
  std::uint64_t source_bytes = 0;
  std::uint64_t target_bytes = storage::kDefaultSegmentBytes;
};

/// Reads a backup, a frame at a time, and trusts none of it: one that is cut short or damaged is
/// `bad_input`, and one of a later version `unsupported`. It does not look inside blocks.
///
/// The methods must be called in the order in which they stand here, each `next` until it gives
/// nothing. When `next_page` gives nothing, the whole backup has been found sound.
class Reader final : public storage::BrokerImage {
 public:
  explicit Reader(Source source);

  std::optional<Segment> next_segment();
  /// In load order. Their parts name segments that have come.
  std::vector<storage::PortableRun> next_documents();
  /// With the name of their collection.
  std::optional<std::pair<std::string, storage::RecordOptions>> next_record_options();
  std::vector<storage::PortableDeletion> next_deletions();
  std::vector<storage::WorkloadRecord> workload();
  /// The rules of retention, which are read with the workload.
  const std::vector<storage::RetentionRecord>& retention() const { return retention_; }

  storage::BrokerState state() override;
  std::vector<storage::SubscriptionRecord> next_subscriptions() override;
  std::vector<storage::Receipt> next_receipts() override;
  std::optional<storage::DatedPage> next_page() override;

 private:
  /// Fewer bytes only at the end of the source. The view lasts until the next call.
  std::string_view read_up_to(std::uint64_t size);
  std::string_view read(std::uint64_t size);
  void read_frame();
  /// What `parse` makes of the present frame, which must be of this kind. Then reads the next.
  template <typename Parse>
  auto take(Kind kind, Parse parse);
  void parse_run(ByteReader& in, std::vector<storage::PortableRun>& runs) const;
  std::vector<storage::DocumentPart> parse_parts(ByteReader& in) const;
  Error damaged(std::string_view what) const;

  Source source_;
  std::uint32_t version_ = 0;
  std::string buffer_;
  std::uint64_t offset_ = 0;

  std::uint64_t frame_offset_ = 0;
  std::uint64_t checksum_ = 0;
  Kind kind_ = Kind::segment;
  std::string_view fields_;

  std::set<storage::SegmentId> segments_;
  std::vector<storage::RetentionRecord> retention_;
  std::vector<storage::RestoreRecord> restores_;
  storage::LogState log_;  // its `dropped_sequence` follows the pages
  std::uint64_t last_number_ = 0;
};

/// Reads a whole backup and keeps nothing. Throws as `Reader` does.
void verify(Source source);

}  // namespace coppice::coordinator::backup
