#include "coordinator/load/load_session.hpp"

#include <algorithm>
#include "coordinator/catalog/record_index.hpp"
#include "coordinator/load/load_stream.hpp"
#include "coordinator/load/segment_importer.hpp"

namespace coppice::coordinator {
namespace {

/// A record's buffer grows by at most this much before the bytes are really there.
constexpr std::size_t kReadBytes = std::size_t{4} << 20;

class LoadSession {
 public:
  LoadSession(const ByteSource& stream, Cluster& cluster, Versions& versions,
              const std::filesystem::path& folder)
      : stream_(&stream), versions_(&versions), importer_(cluster, versions, folder) {}

  LoadSummary run(const std::string& collection) {
    if (read(kLoadStreamHeader.size()) != kLoadStreamHeader) {
      throw Error(ErrorCode::unsupported, "the load comes from another version of Coppice",
                  "Run `coppice stop`, and load again.");
    }
    for (;;) {
      ByteReader in(read(ByteReader(read(sizeof(std::uint64_t))).fixed<std::uint64_t>()));
      const auto kind = wire::take<LoadRecord>(in);
      if (kind == LoadRecord::commit) return commit(collection, in.varint());
      take(kind, in);
    }
  }

 private:
  void take(LoadRecord kind, ByteReader& in) {
    if (kind == LoadRecord::segment) {
      auto segment = wire::take<storage::StoredSegment>(in);
      return importer_.add_segment(std::move(segment), {.source_bytes = in.varint()});
    }
    if (kind == LoadRecord::options) {
      wire::get(in, options_);
      return wire::get(in, applies_again_);
    }
    const std::uint64_t number = in.varint();
    if (kind == LoadRecord::documents) return importer_.add_parts(number, in.rest());
    if (kind == LoadRecord::revoke) return importer_.revoke_parts(number, in.varint());
    ByteReader::require(kind == LoadRecord::digest);
    late_digests_[number] = in.string();
  }

  /// The view lasts until the next call.
  std::string_view read(std::uint64_t size) {
    for (std::size_t filled = 0; filled < size;) {
      const std::size_t wanted = std::min(size - filled, kReadBytes);
      if (buffer_.size() < filled + wanted) buffer_.resize(filled + wanted);
      const std::size_t got = (*stream_)(buffer_.data() + filled, wanted);
      if (got == 0) throw Error(ErrorCode::cancelled, "the load ended early, and changed nothing");
      filled += got;
    }
    return {buffer_.data(), size};
  }

  LoadSummary commit(const std::string& collection, std::uint64_t target_bytes) {
    LoadSummary summary;
    Revision revision;
    for (const SegmentPtr& stored : importer_.finish_segments()) {
      ++summary.segments;
      summary.stored_bytes += stored->stored_bytes * stored->homes.size();
      if (stored->homes.size() < versions_->replicas()) ++summary.degraded_segments;
      Segment segment = *stored;
      segment.contents.target_bytes = target_bytes;
      revision.stored.push_back(std::make_shared<const Segment>(std::move(segment)));
    }
    if (importer_.has_parts()) {
      revision.edit = [&](DocumentEditor& documents) { edit(documents, collection, summary); };
    }
    versions_->commit([&](const Snapshot&) { return std::move(revision); });
    if (summary.documents == 0)
      summary.segments = summary.stored_bytes = summary.degraded_segments = 0;
    return summary;
  }

  void edit(DocumentEditor& documents, const std::string& collection, LoadSummary& summary) {
    const bool is_new = !documents.before().state().collection_ids.contains(collection);
    const storage::CollectionRecord& target = documents.collection_named(collection);
    // The client has asked for the collection's options, but another load may have come since.
    if (!is_new && !agree(target.record_options, options_)) {
      refuse_options(collection, target.record_options, options_);
    }
    if (is_new || options_.is_keyed()) documents.remember(collection, options_);
    const RecordIndex index(documents.before(), target.id);
    // An archive may hold a name twice. As when it is unpacked, the later one stands.
    summary.records = importer_.add_to(documents, collection, [&](std::vector<InputPart>& parts) {
      if (options_.is_keyed()) summary.skipped_files += screen(parts, index);
    });
    summary.documents = documents.added();
    summary.source_bytes = documents.added_bytes();
    summary.replaced = options_.is_keyed() ? summary.records.replaced : documents.removed();
  }

  /// Empties the parts of the inputs that have been applied before, and has the others noted as
  /// applied. Returns how many more inputs it has skipped.
  std::uint64_t screen(std::vector<InputPart>& parts, const RecordIndex& index) {
    std::vector<std::string> digests;
    digests.reserve(parts.size());
    for (const InputPart& part : parts) {
      digests.push_back(part.digest.empty() ? late_digests_[part.input] : part.digest);
      ByteReader::require(!digests.back().empty());
    }
    std::uint64_t skipped = 0;
    std::vector<bool> is_applied(parts.size());
    if (!applies_again_) {
      // A large input has many lists to itself, for which one look-up is enough.
      const bool is_known = parts.size() == 1 && parts[0].input == last_input_;
      is_applied = is_known ? std::vector{is_last_applied_} : index.find_applied(digests);
    }
    for (std::size_t at = 0; at < parts.size(); ++at) {
      const bool is_first = std::exchange(last_input_, parts[at].input) != parts[at].input;
      is_last_applied_ = is_applied[at];
      if (is_last_applied_) {
        parts[at] = {};
        skipped += is_first ? 1 : 0;
      } else if (is_first) {
        parts[at].deletions.push_back({.key = storage::applied_file_key(digests[at]),
                                       .version = std::string(storage::kAppliedFileVersion),
                                       .after = UINT64_MAX});
      }
    }
    return skipped;
  }

  const ByteSource* stream_;
  Versions* versions_;
  SegmentImporter importer_;
  std::string buffer_;
  storage::RecordOptions options_;
  bool applies_again_ = false;
  std::map<std::uint64_t, std::string> late_digests_;  // by input
  std::uint64_t last_input_ = UINT64_MAX;              // that has been screened
  bool is_last_applied_ = false;
};

}  // namespace

LoadSummary receive_load(const std::string& collection, const ByteSource& stream, Cluster& cluster,
                         Versions& versions, const std::filesystem::path& folder) {
  return LoadSession(stream, cluster, versions, folder).run(collection);
}

}  // namespace coppice::coordinator
