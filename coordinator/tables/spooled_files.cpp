#include "coordinator/tables/spooled_files.hpp"

#include <atomic>
#include <thread>

#include "base/bounded_queue.hpp"
#include "base/first_failure.hpp"
#include "coordinator/load/shares.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/draft_tree.hpp"
#include "storage/segment/encoder.hpp"
#include "xml/reader.hpp"

namespace coppice::coordinator {
namespace {

/// How many nodes a draft has on each of its paths, with or without those that it inherits.
std::vector<std::uint64_t> path_counts(const storage::Draft& draft, bool with_inherited) {
  std::vector<std::uint64_t> counts(draft.paths.size());
  const std::size_t first = with_inherited ? 0 : draft.spine.first_owned();
  for (const storage::PathId path : std::span(draft.node_paths).subspan(first)) ++counts[path];
  return counts;
}

void add_to_census(const storage::Draft& draft, std::span<const std::uint64_t> counts,
                   table::Census& census) {
  std::vector<table::Census::Id> ids(counts.size(), table::Census::kDocuments);
  for (storage::PathId path = 1; path < counts.size(); ++path) {
    const storage::NodeKind kind = draft.paths[path].kind;
    if (kind != storage::NodeKind::element && kind != storage::NodeKind::attribute) continue;
    ids[path] = census.add(ids[draft.paths[path].parent], kind == storage::NodeKind::attribute,
                           draft.paths.name_of(path).qualified, counts[path]);
  }
}

/// The segments of one share of the inputs. Their documents are numbered within it, from 1.
struct ShareContents {
  std::vector<SpooledSegment> segments;
  std::uint64_t documents = 0;

  void add(const storage::DocumentRecord& document) {
    ++documents;
    for (const storage::DocumentPart& part : document.parts) {
      if (part.ordinal == 0) segments.push_back({documents, part});
    }
  }
};

/// Parsers fill drafts while other threads compress, write and profile them.
class SpoolPipeline {
 public:
  SpoolPipeline(std::span<const xml::Input> inputs, const SpoolOptions& options, DraftSpool& spool)
      : shares_(share_out(inputs, options.segment_bytes)),
        contents_(shares_.size()),
        options_(&options),
        spool_(&spool) {}

  SpooledFiles run(const xml::Reader::Progress& progress) {
    xml::ReadOptions reading = options_->reading;
    const unsigned cores = file_threads();
    const auto parsers = static_cast<unsigned>(std::clamp<std::size_t>(shares_.size(), 1, cores));
    reading.threads = (cores + parsers - 1) / parsers;
    {
      std::vector<std::jthread> writers;
      in_threads(writers, cores, [&] { write_drafts(); });
      std::vector<std::jthread> readers;
      in_threads(readers, parsers, [&] { parse(reading, progress); });
      readers.clear();
      drafts_.close();
    }
    failure_.rethrow();

    const Lock lock(mutex_);
    std::uint64_t documents = 0;
    for (ShareContents& share : contents_) {
      for (SpooledSegment& segment : share.segments) {
        files_.segments.push_back({documents + segment.document, std::move(segment.part)});
      }
      documents += share.documents;
    }
    return std::move(files_);
  }

 private:
  /// A failure in any thread, or in starting one, closes the queue and so ends them all.
  void in_threads(std::vector<std::jthread>& threads, unsigned count,
                  const std::function<void()>& work) {
    const auto guarded = [this](const std::function<void()>& step) {
      if (!failure_.attempt(step)) drafts_.close();
    };
    for (unsigned i = 0; i < count; ++i) guarded([&] { threads.emplace_back(guarded, work); });
  }

  void parse(const xml::ReadOptions& reading, const xml::Reader::Progress& progress) {
    xml::Reader reader(reading, progress);
    std::size_t share = 0;
    storage::Builder builder(
        {options_->segment_bytes, reading.lenient},
        [&] { return storage::SegmentId{++last_segment_}; },
        [&](storage::Draft draft) {
          if (!drafts_.push(std::move(draft))) throw Error(ErrorCode::cancelled, "reading failed");
        },
        [&](const storage::DocumentRecord& document) { contents_[share].add(document); });
    for (share = next_share_++; share < shares_.size(); share = next_share_++) {
      for (const xml::Input& input : shares_[share]) reader.read(input, builder);
      builder.finish();
    }
    const Lock lock(mutex_);
    files_.tally += reader.tally();
  }

  void write_drafts() {
    while (std::optional<storage::Draft> draft = drafts_.pop()) {
      spool_->add(*draft);
      const std::vector<std::uint64_t> owned = path_counts(*draft, false);
      Lock lock(mutex_);
      add_to_census(*draft, owned, files_.census);
      lock.unlock();
      if (options_->profiled || draft->spine.is_slice()) examine(*std::move(draft));
    }
  }

  /// Takes what needs the draft as a tree: its outline, and its early profile.
  void examine(storage::Draft draft) {
    const storage::SegmentId id = draft.id;
    table::Census census;
    add_to_census(draft, path_counts(draft, true), census);
    storage::Cache cache(kFileCacheBytes);
    const std::unique_ptr<storage::Tree> tree = storage::tree_of(std::move(draft), cache);
    const storage::Directory directory{
        .summary = tree->summary(),
        .outline = outline_of(tree->nodes(), tree->spine().cut_nodes(tree->summary()))};
    if (options_->profiled) {
      plan::Outline outline;
      outline.add(directory);
      spool_->add_profile(id, profile_early(*options_->profiled, *tree, census, outline));
    }
    const Lock lock(mutex_);
    files_.outline.add(directory);
  }

  std::vector<Share> shares_;
  std::vector<ShareContents> contents_;  // each is written by the one parser that took its share
  const SpoolOptions* options_;
  DraftSpool* spool_;
  std::atomic<std::size_t> next_share_ = 0;
  std::atomic<std::uint64_t> last_segment_ = 0;
  BoundedQueue<storage::Draft> drafts_{2};
  FirstFailure failure_;
  Mutex mutex_;
  SpooledFiles files_ GUARDED_BY(mutex_);
};

}  // namespace

unsigned file_threads() {
  constexpr unsigned kMostFileThreads = 6;
  return std::clamp(std::thread::hardware_concurrency(), 1U, kMostFileThreads);
}

SpooledFiles spool_files(std::span<const xml::Input> inputs, const SpoolOptions& options,
                         DraftSpool& spool, const std::function<void(std::uint64_t)>& progress) {
  SpooledFiles files = SpoolPipeline(inputs, options, spool).run(progress);
  if (files.segments.size() == spool.size()) return files;
  // Lenient reading has discarded some drafts that were counted.
  files.census = {};
  for (const SpooledSegment& segment : files.segments) {
    const storage::Draft draft = spool.read(segment.part.segment);
    add_to_census(draft, path_counts(draft, false), files.census);
  }
  return files;
}

}  // namespace coppice::coordinator
