#include "coordinator/load/keyed_changes.hpp"

#include <algorithm>
#include <optional>

#include "base/checksum.hpp"
#include "coordinator/catalog/record_index.hpp"

namespace coppice::coordinator {
namespace {

using storage::IndexEntry;

/// The keys of one stretch of hashes are in memory together, so this many bits make the stretch.
constexpr int kStretchBits = 10;
constexpr std::size_t kBufferedChangeBytes = std::size_t{4} << 20;
/// So many bytes of changes are looked up at once.
constexpr std::size_t kChangeBytesPerLookUp = std::size_t{512} << 10;

/// Applies the changes of one collection, which come stretch by stretch.
class ChangeResolver {
 public:
  ChangeResolver(storage::CollectionId collection, std::uint64_t bytes, DocumentEditor& documents,
                 RecordCounts& counts)
      : collection_(collection),
        documents_(&documents),
        counts_(&counts),
        index_(documents.before(), collection),
        writer_(bytes,
                [&documents](std::string block) { documents.add_index_block(std::move(block)); }) {}

  storage::CollectionId collection() const { return collection_; }

  /// `starts_stretch` says that no key of these changes, or of any later ones, has come before.
  void add(std::string_view changes, bool starts_stretch) {
    if (unwritten_bytes_ >= kChangeBytesPerLookUp && starts_stretch) write();
    if (waiting_.size() >= kChangeBytesPerLookUp) resolve();
    waiting_ += changes;
    unwritten_bytes_ += changes.size();
  }

  void finish() {
    write();
    documents_->put_layer(collection_, writer_.finish(), index_.layers().size(), 0);
  }

 private:
  struct KeyState {
    std::optional<IndexEntry> latest;
    bool is_changed = false;
  };

  void resolve() {
    std::vector<std::pair<storage::IndexEntryView, KeyState*>> changes;
    std::vector<std::string_view> unknown;
    std::vector<KeyState*> their_states;
    for (ByteReader in(waiting_); !in.rest().empty();) {
      const storage::IndexEntryView change = storage::take_index_entry(in);
      const auto [entry, is_first] = states_.try_emplace(std::string(change.key));
      changes.emplace_back(change, &entry->second);
      if (!is_first) continue;
      unknown.push_back(change.key);
      their_states.push_back(&entry->second);
    }
    std::vector<std::optional<IndexEntry>> found = index_.find(unknown);
    for (std::size_t at = 0; at < found.size(); ++at)
      their_states[at]->latest = std::move(found[at]);

    for (const auto& [change, state] : changes) take_turn(change, *state);
    std::ranges::sort(losers_);
    for (const auto& [document, bytes] : losers_)
      documents_->remove_record(collection_, document, bytes);
    losers_.clear();
    waiting_.clear();
  }

  void take_turn(const storage::IndexEntryView& change, KeyState& state) {
    std::optional<IndexEntry>& latest = state.latest;
    if (latest && storage::is_older(change.version, latest->version)) {
      ++counts_->ignored;
      if (!change.is_deletion()) losers_.emplace_back(change.document, change.source_bytes);
      return;
    }
    const bool has_record = latest && !latest->is_deletion();
    if (has_record) {
      losers_.emplace_back(latest->document, latest->source_bytes);
      ++(change.is_deletion() ? counts_->deleted : counts_->replaced);
    } else if (!change.is_deletion()) {
      ++counts_->added;
    } else if (!storage::is_applied_file_key(change.key)) {
      ++counts_->ignored;
      ++counts_->unknown_deletions;
    }
    latest.emplace(change);
    state.is_changed = true;
  }

  void write() {
    resolve();
    std::vector<const IndexEntry*> winners;
    for (const auto& [key, state] : states_) {
      // A deletion with no version keeps nothing from coming back, and needs no entry.
      if (state.is_changed && !(state.latest->is_deletion() && state.latest->version.empty())) {
        winners.push_back(&*state.latest);
      }
    }
    std::ranges::sort(winners,
                      [](const IndexEntry* one, const IndexEntry* other) { return *one < *other; });
    for (const IndexEntry* winner : winners) writer_.add(*winner);
    states_.clear();
    unwritten_bytes_ = 0;
  }

  storage::CollectionId collection_;
  DocumentEditor* documents_;
  RecordCounts* counts_;
  RecordIndex index_;
  storage::LayerWriter writer_;
  std::string waiting_;  // changes that have not been resolved
  std::size_t unwritten_bytes_ = 0;
  std::unordered_map<std::string, KeyState> states_;
  std::vector<std::pair<storage::DocumentId, std::uint64_t>> losers_;  // with their source bytes
};

}  // namespace

void KeyedChanges::add(storage::CollectionId collection, const storage::IndexEntryView& change) {
  const std::uint64_t stretch = checksum(change.key) >> (64 - kStretchBits);
  std::string& buffer = buffers_[std::uint64_t{number_of(collection)} << kStretchBits | stretch];
  const std::size_t before = buffer.size();
  put_index_entry(buffer, change);
  bytes_[collection] += buffer.size() - before;
  buffered_bytes_ += buffer.size() - before;
  if (buffered_bytes_ >= kBufferedChangeBytes) spool_buffers();
}

void KeyedChanges::spool_buffers() {
  for (const auto& [group, buffer] : buffers_) spool_.add(group, buffer);
  buffers_.clear();
  buffered_bytes_ = 0;
}

RecordCounts KeyedChanges::apply(DocumentEditor& documents) {
  spool_buffers();
  RecordCounts counts;
  std::optional<ChangeResolver> resolver;
  std::uint64_t last_group = 0;
  spool_.for_each([&](std::uint64_t group, std::string_view changes) {
    const storage::CollectionId collection{static_cast<std::uint32_t>(group >> kStretchBits)};
    if (!resolver || resolver->collection() != collection) {
      if (resolver) resolver->finish();
      resolver.emplace(collection, bytes_.at(collection), documents, counts);
    }
    resolver->add(changes, std::exchange(last_group, group) != group);
  });
  if (resolver) resolver->finish();
  return counts;
}

}  // namespace coppice::coordinator
