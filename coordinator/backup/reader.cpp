#include "coordinator/backup/reader.hpp"

#include <algorithm>
#include <utility>

#include "base/checksum.hpp"
#include "base/format.hpp"

namespace coppice::coordinator::backup {
namespace {

using storage::SegmentId;

/// The buffer grows by at most this much before the bytes are really there.
constexpr std::uint64_t kReadBytes = std::uint64_t{1} << 20;
constexpr std::size_t kWord = sizeof(std::uint64_t);
/// The broker adds such numbers up in signed columns.
constexpr std::uint64_t kMostCounted = std::uint64_t{1} << 61;
constexpr const char* kHint = "Restore another copy of it, or an earlier backup.";

/// The list grows as its items prove to be there.
template <typename Parse>
auto list_of(ByteReader& in, Parse parse) {
  std::vector<decltype(parse())> items;
  for (std::size_t left = in.count(); left > 0; --left) items.push_back(parse());
  return items;
}

std::string text(ByteReader& in) { return std::string(in.string()); }

std::uint64_t counter(ByteReader& in) {
  const std::uint64_t number = in.varint();
  ByteReader::require(number < kMostCounted);
  return number;
}

}  // namespace

Reader::Reader(Source source) : source_(std::move(source)) {
  if (read_up_to(kMagic.size()) != kMagic) {
    throw Error(ErrorCode::bad_input, "this is not a Coppice backup",
                "Give a file that `coppice backup` wrote, unpacked if it has been compressed.");
  }
  version_ = ByteReader(read(sizeof kVersion)).fixed<std::uint32_t>();
  if (version_ > kVersion) {
    throw Error(ErrorCode::unsupported,
                formatted("the backup has version {}, and this Coppice knows versions up to {}",
                          version_, kVersion),
                "Restore it with the newer Coppice that wrote it.");
  }
  if (version_ == 0) throw damaged("there is no version 0");
  read_frame();
}

template <typename Parse>
auto Reader::take(Kind kind, Parse parse) {
  if (kind_ != kind) throw damaged("a frame is out of order");
  ByteReader in(fields_);
  std::optional<decltype(parse(in))> value;
  try {
    value = parse(in);
    ByteReader::require(in.rest().empty());
  } catch (const Error&) {
    throw damaged("a frame is malformed");
  }
  read_frame();
  return std::move(*value);
}

std::optional<Segment> Reader::next_segment() {
  if (kind_ != Kind::segment) return std::nullopt;
  return take(Kind::segment, [&](ByteReader& in) {
    Segment segment{{SegmentId{in.varint()}}, in.varint()};
    if (version_ > 1) segment.target_bytes = in.varint();
    segment.stored.blocks = list_of(in, [&] { return text(in); });
    ByteReader::require(!segment.stored.blocks.empty() &&
                        segments_.insert(segment.stored.id).second);
    return segment;
  });
}

std::vector<storage::PortableRun> Reader::next_documents() {
  if (kind_ != Kind::documents) return {};
  return take(Kind::documents, [&](ByteReader& in) {
    std::vector<storage::PortableRun> runs;
    for (std::size_t left = in.count(); left > 0; --left) parse_run(in, runs);
    ByteReader::require(!runs.empty());
    return runs;
  });
}

void Reader::parse_run(ByteReader& in, std::vector<storage::PortableRun>& runs) const {
  std::string collection = text(in);
  std::string name = text(in);
  std::string origin = text(in);
  if (version_ == 1) {
    const storage::DocumentRecord document{std::move(name), in.varint(), parse_parts(in)};
    return append_format_1_document(runs, document, origin, collection);
  }
  storage::DocumentRun run{.stem = std::move(name),
                           .first_number = in.varint(),
                           .count = in.varint32(),
                           .origin = std::move(origin),
                           .arrived = in.varint(),
                           .sizes = text(in),
                           .records = text(in)};
  for (ByteReader sizes(run.sizes); !sizes.rest().empty();) run.source_bytes += sizes.varint();
  ByteReader::require(run.is_well_formed());
  runs.push_back({std::move(collection), std::move(run), parse_parts(in)});
}

std::vector<storage::DocumentPart> Reader::parse_parts(ByteReader& in) const {
  auto parts = list_of(in, [&] {
    storage::DocumentPart part{SegmentId{in.varint()}, in.varint32(), in.varint()};
    part.open_rights = list_of(in, [&] { return in.varint(); });
    ByteReader::require(segments_.contains(part.segment));
    return part;
  });
  ByteReader::require(!parts.empty());
  return parts;
}

std::optional<std::pair<std::string, storage::RecordOptions>> Reader::next_record_options() {
  if (kind_ != Kind::record_options) return std::nullopt;
  return take(Kind::record_options, [](ByteReader& in) {
    std::string collection = text(in);
    return std::pair(std::move(collection),
                     storage::RecordOptions{text(in), text(in), text(in), text(in), text(in)});
  });
}

std::vector<storage::PortableDeletion> Reader::next_deletions() {
  if (kind_ != Kind::deletions) return {};
  return take(Kind::deletions, [](ByteReader& in) {
    auto deletions = list_of(in, [&] {
      return storage::PortableDeletion{text(in), text(in), text(in)};
    });
    ByteReader::require(!deletions.empty());
    return deletions;
  });
}

std::vector<storage::WorkloadRecord> Reader::workload() {
  return take(Kind::workload, [&](ByteReader& in) {
    auto records = list_of(in, [&] {
      return storage::WorkloadRecord{text(in), in.varint(), version_ > 1 ? text(in) : ""};
    });
    if (version_ == 1) return records;
    retention_ = list_of(in, [&] {
      return storage::RetentionRecord{text(in), counter(in), counter(in)};
    });
    ByteReader::require(std::ranges::adjacent_find(retention_, std::greater_equal(),
                                                   &storage::RetentionRecord::collection) ==
                        retention_.end());
    return records;
  });
}

storage::BrokerState Reader::state() {
  return take(Kind::broker, [&](ByteReader& in) {
    const std::uint64_t last_id = counter(in);
    log_ = {counter(in), counter(in), 0, {counter(in), counter(in)}};
    storage::BrokerState state{last_id, log_};
    if (version_ == 1) return state;
    std::uint64_t earliest = 0;
    state.restores = restores_ = list_of(in, [&] {
      const storage::RestoreRecord restore{counter(in), counter(in), counter(in)};
      ByteReader::require(earliest <= restore.after_sequence &&
                          restore.after_sequence < restore.gap_end);
      earliest = restore.gap_end + 1;
      return restore;
    });
    return state;
  });
}

std::vector<storage::SubscriptionRecord> Reader::next_subscriptions() {
  if (kind_ != Kind::subscriptions) return {};
  return take(Kind::subscriptions, [&](ByteReader& in) {
    auto records = list_of(in, [&] {
      storage::SubscriptionRecord record{counter(in), text(in), text(in), text(in)};
      ByteReader::require(record.number > std::exchange(last_number_, record.number));
      return record;
    });
    ByteReader::require(!records.empty());
    return records;
  });
}

std::vector<storage::Receipt> Reader::next_receipts() {
  if (kind_ != Kind::receipts) return {};
  return take(Kind::receipts, [](ByteReader& in) {
    auto receipts = list_of(in, [&] {
      std::string id = text(in);
      std::string prefix = text(in);
      std::string first_failure = text(in);
      return storage::Receipt{
          std::move(id), in.varint(), counter(in), std::move(prefix), in.varint() != 0,
          counter(in),   counter(in), counter(in), counter(in),       std::move(first_failure)};
    });
    ByteReader::require(!receipts.empty());
    return receipts;
  });
}

std::optional<storage::DatedPage> Reader::next_page() {
  if (kind_ == Kind::end) {
    if (log_.dropped_sequence != log_.last_sequence) throw damaged("deliveries are missing");
    if (!fields_.empty() || !read_up_to(1).empty()) throw damaged("something follows its end");
    return std::nullopt;
  }
  return take(Kind::page, [&](ByteReader& in) {
    storage::DatedPage dated{{counter(in), counter(in)}, counter(in)};
    dated.page.block = text(in);
    log_.dropped_sequence = past_gap(restores_, log_.dropped_sequence) + dated.page.deliveries;
    ByteReader::require(dated.page.deliveries > 0 &&
                        dated.page.last_sequence == log_.dropped_sequence);
    return dated;
  });
}

std::string_view Reader::read_up_to(std::uint64_t size) {
  std::size_t filled = 0;
  while (filled < size) {
    const std::size_t wanted = std::min(size - filled, kReadBytes);
    if (buffer_.size() < filled + wanted) buffer_.resize(filled + wanted);
    const std::size_t got = source_(buffer_.data() + filled, wanted);
    if (got == 0) break;
    filled += got;
  }
  offset_ += filled;
  return {buffer_.data(), filled};
}

std::string_view Reader::read(std::uint64_t size) {
  const std::string_view bytes = read_up_to(size);
  if (bytes.size() == size) return bytes;
  throw Error(ErrorCode::bad_input,
              formatted("the backup is cut short: it ends after {} bytes", offset_), kHint);
}

void Reader::read_frame() {
  frame_offset_ = offset_;
  ByteReader lengths(read(2 * kWord));
  const auto length = lengths.fixed<std::uint64_t>();
  if (length != ~lengths.fixed<std::uint64_t>() || length <= kWord || length >= kMostCounted) {
    throw damaged("a frame's length is wrong");
  }
  ByteReader frame(read(length + kWord));
  ByteReader body(frame.bytes(length));
  const auto sum = frame.fixed<std::uint64_t>();
  if (sum != checksum(body.rest())) throw damaged("a frame fails its checksum");
  if (body.fixed<std::uint64_t>() != std::exchange(checksum_, sum)) {
    throw damaged("a frame is missing");
  }
  kind_ = body.fixed<Kind>();
  fields_ = body.rest();
}

Error Reader::damaged(std::string_view what) const {
  return {ErrorCode::bad_input,
          formatted("the backup is damaged after byte {}: {}", frame_offset_, what), kHint};
}

void verify(Source source) {
  Reader reader(std::move(source));
  while (reader.next_segment()) continue;
  while (!reader.next_documents().empty()) continue;
  while (reader.next_record_options()) continue;
  while (!reader.next_deletions().empty()) continue;
  reader.workload();
  reader.state();
  while (!reader.next_subscriptions().empty()) continue;
  while (!reader.next_receipts().empty()) continue;
  while (reader.next_page()) continue;
}

}  // namespace coppice::coordinator::backup
