#include "coordinator/load/load_session.hpp"

#include <unordered_set>

#include "coordinator/catalog/placer.hpp"
#include "coordinator/load/load_stream.hpp"
#include "storage/segment/block.hpp"

namespace coppice::coordinator {
namespace {

using storage::DocumentRecord;
using storage::SegmentId;

/// A record's buffer grows by at most this much before the bytes are really there.
constexpr std::size_t kReadBytes = std::size_t{4} << 20;

class LoadSession {
 public:
  LoadSession(const ByteSource& stream, Cluster& cluster, Versions& versions)
      : stream_(&stream), versions_(&versions), placer_(cluster, versions) {}

  LoadSummary run(const std::string& collection) {
    if (read(kLoadStreamHeader.size()) != kLoadStreamHeader) {
      throw Error(ErrorCode::unsupported, "the load comes from another version of Coppice",
                  "Run `coppice stop`, and load again.");
    }
    for (;;) {
      ByteReader in(read(ByteReader(read(sizeof(std::uint64_t))).fixed<std::uint64_t>()));
      const auto kind = wire::take<LoadRecord>(in);
      if (kind == LoadRecord::commit) return commit(collection);
      if (kind == LoadRecord::segment) {
        add_segment(in);
      } else {
        ByteReader::require(kind == LoadRecord::documents);
        for (auto& document : wire::take<std::vector<DocumentRecord>>(in)) add_document(document);
      }
    }
  }

 private:
  /// What a document's part must agree with.
  struct Placed {
    SegmentId id{};
    std::uint32_t documents = 0;
    storage::DocumentLabel first_label = 0;
    std::size_t open_nodes = 0;
  };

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

  void add_segment(ByteReader& in) {
    auto segment = wire::take<storage::StoredSegment>(in);
    ByteReader::require(!segment.blocks.empty());
    for (const std::string& block : segment.blocks) storage::verify_block(block);
    const storage::Directory directory = storage::read_directory(segment.blocks[0]);
    ByteReader::require(directory.blocks() == segment.blocks.size());
    placed_[segment.id] = {placer_.add(std::move(segment.blocks), in.varint()),
                           directory.documents(), directory.spine.first_label,
                           directory.spine.open.size()};
  }

  void add_document(DocumentRecord& document) {
    ByteReader::require(!document.parts.empty());
    for (storage::DocumentPart& part : document.parts) {
      const auto found = placed_.find(part.segment);
      ByteReader::require(found != placed_.end());
      const Placed& segment = found->second;
      ByteReader::require(part.ordinal < segment.documents &&
                          part.first_label == segment.first_label &&
                          part.open_rights.size() == segment.open_nodes);
      part.segment = segment.id;
    }
    documents_.push_back(std::move(document));
  }

  LoadSummary commit(const std::string& collection) {
    LoadSummary summary;
    Revision revision{.stored = placer_.finish()};
    summary.segments = revision.stored.size();
    for (const SegmentPtr& segment : revision.stored) summary.stored_bytes += segment->stored_bytes;

    // An archive may hold a name twice. As when it is unpacked, the later one stands.
    std::unordered_set<std::string_view> names;
    std::unordered_set<std::string_view> origins;
    for (std::size_t index = documents_.size(); index-- > 0;) {
      const storage::DocumentRecord& document = documents_[index];
      if (!names.insert(document.name).second) continue;
      origins.insert(document.origin);
      revision.added.emplace_back(document).collection = collection;
      summary.source_bytes += document.source_bytes;
    }
    std::ranges::reverse(revision.added);
    summary.documents = revision.added.size();

    versions_->commit([&](const Snapshot& snapshot) {
      for (const DocumentPtr& old : snapshot.documents()) {
        if (old->collection == collection &&
            (names.contains(old->name) || origins.contains(old->origin))) {
          revision.dropped.push_back(old);
        }
      }
      summary.replaced = revision.dropped.size() + documents_.size() - summary.documents;
      return std::move(revision);
    });
    return summary;
  }

  const ByteSource* stream_;
  Versions* versions_;
  Placer placer_;
  std::string buffer_;
  std::map<SegmentId, Placed> placed_;  // by the loader's id
  std::vector<DocumentRecord> documents_;
};

}  // namespace

LoadSummary receive_load(const std::string& collection, const ByteSource& stream, Cluster& cluster,
                         Versions& versions) {
  return LoadSession(stream, cluster, versions).run(collection);
}

}  // namespace coppice::coordinator
