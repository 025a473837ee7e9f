#include "coordinator/load/loader.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

#include "base/bounded_queue.hpp"
#include "base/first_failure.hpp"
#include "base/mutex.hpp"
#include "coordinator/load/load_stream.hpp"
#include "coordinator/load/record_loader.hpp"
#include "coordinator/load/shares.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"

namespace coppice::coordinator {
namespace {

/// Each thread holds a few segments, so this bounds the loader's memory.
constexpr unsigned kMostThreads = 8;
constexpr std::size_t kQueuedSegments = 2;

/// Parsers fill drafts, encoders pack them, and the calling thread sends them, all at once.
class LoadPipeline {
 public:
  LoadPipeline(std::span<const xml::Input> inputs, const LoaderOptions& options,
               const std::function<void(std::uint64_t)>& progress)
      : inputs_(inputs),
        options_(&options),
        progress_(&progress),
        shares_(share_out(inputs, options.segment_bytes)) {}

  xml::ReadTally run(const std::function<void(std::string_view)>& send, RecordTally* records) {
    const unsigned cores = std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads);
    const auto parsers = static_cast<unsigned>(std::clamp<std::size_t>(shares_.size(), 1, cores));
    std::atomic<unsigned> parsing = parsers;
    std::atomic<unsigned> encoding = cores;
    {
      std::vector<std::jthread> threads;
      guarded([&] {
        for (unsigned i = 0; i < parsers; ++i) {
          threads.emplace_back([&] {
            guarded([&] { parse((cores + parsers - 1) / parsers); });
            if (--parsing == 0) drafts_.close();
          });
        }
        for (unsigned i = 0; i < cores; ++i) {
          threads.emplace_back([&] {
            guarded([&] { encode(); });
            if (--encoding == 0) records_.close();
          });
        }
        send(kLoadStreamHeader);
        send(load_record(LoadRecord::options, options_->records, options_->applies_again));
        while (const std::optional<std::string> record = records_.pop()) send(*record);
      });
    }
    failure_.rethrow();
    const Lock lock(mutex_);
    require_a_change();
    send(commit_record(options_->segment_bytes));
    if (records != nullptr) *records = record_tally_;
    return tally_;
  }

 private:
  template <typename Work>
  void guarded(Work work) {
    if (failure_.attempt(work)) return;
    drafts_.close();
    records_.close();
  }

  /// Otherwise a new collection would remember a mistyped path, and a file would seem to be loaded.
  void require_a_change() const REQUIRES(mutex_) {
    if (options_->records.empty() || options_->may_change_nothing || record_tally_.changes > 0 ||
        tally_.documents == 0) {
      return;
    }
    if (record_tally_.skipped > 0) {
      throw Error(ErrorCode::bad_input, "every record was skipped: " + record_tally_.first_skipped,
                  "The paths of the key and the version count from the record itself.");
    }
    throw Error(ErrorCode::bad_input, "no record matches " + options_->records.record,
                "Check --record against the files. Names match as they are written there.");
  }

  static void require_open(bool pushed) {
    if (!pushed) throw Error(ErrorCode::cancelled, "the load failed");
  }

  /// `threads` is this parser's share of the cores, on which it scans a large file.
  void parse(unsigned threads) {
    xml::ReadOptions reading = options_->reading;
    reading.threads = threads;
    xml::Reader reader(reading, *progress_);
    if (options_->records.empty()) {
      parse_documents(reader);
    } else {
      parse_records(reader);
    }
    const Lock lock(mutex_);
    tally_ += reader.tally();
  }

  void parse_records(xml::Reader& reader) {
    RecordLoader loader(
        *options_, reader,
        {[&] { return storage::SegmentId{++segments_}; },
         [&](storage::Draft draft) { require_open(drafts_.push(std::move(draft))); },
         [&](std::string record) { require_open(records_.push(std::move(record))); }});
    for (std::size_t share = next_share_++; share < shares_.size(); share = next_share_++) {
      loader.load_share(share, shares_[share], shares_[share].data() - inputs_.data());
    }
    const Lock lock(mutex_);
    record_tally_ += loader.tally();
  }

  void parse_documents(xml::Reader& reader) {
    std::size_t share = 0;
    // The runs leave with their segment, so no more than one segment's are ever held.
    std::vector<storage::PortableRun> runs;
    std::string_view origin;
    storage::Builder builder(
        {options_->segment_bytes, options_->reading.lenient},
        [&] { return storage::SegmentId{++segments_}; },
        [&](storage::Draft draft) {
          require_open(drafts_.push(std::move(draft)));
          if (!runs.empty())
            require_open(records_.push(documents_record(share, std::exchange(runs, {}))));
        },
        [&](const storage::DocumentRecord& document) { append_document(runs, document, origin); });
    while ((share = next_share_++) < shares_.size()) {
      for (const xml::Input& input : shares_[share]) {
        origin = input.name;
        reader.read(input, builder);
      }
      builder.finish();
    }
  }

  void encode() {
    storage::BlockPacker packer;
    while (const std::optional<storage::Draft> draft = drafts_.pop()) {
      const storage::StoredSegment segment = encode_segment(*draft, packer);
      if (!records_.push(load_record(LoadRecord::segment, segment, draft->source_bytes))) return;
    }
  }

  std::span<const xml::Input> inputs_;
  const LoaderOptions* options_;
  const std::function<void(std::uint64_t)>* progress_;
  std::vector<Share> shares_;
  std::atomic<std::size_t> next_share_ = 0;
  std::atomic<std::uint64_t> segments_ = 0;
  BoundedQueue<storage::Draft> drafts_{kQueuedSegments};
  BoundedQueue<std::string> records_{kQueuedSegments};
  FirstFailure failure_;
  Mutex mutex_;
  xml::ReadTally tally_ GUARDED_BY(mutex_);
  RecordTally record_tally_ GUARDED_BY(mutex_);
};

}  // namespace

xml::ReadTally write_load_stream(std::span<const xml::Input> inputs, const LoaderOptions& options,
                                 const std::function<void(std::string_view)>& send,
                                 const std::function<void(std::uint64_t)>& progress,
                                 RecordTally* records) {
  return LoadPipeline(inputs, options, progress).run(send, records);
}

}  // namespace coppice::coordinator
