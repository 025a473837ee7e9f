#include "coordinator/load/loader.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

#include "base/bounded_queue.hpp"
#include "base/first_failure.hpp"
#include "coordinator/load/load_stream.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"

namespace coppice::coordinator {
namespace {

/// Each thread holds a few segments, so this bounds the loader's memory.
constexpr unsigned kMostThreads = 8;
constexpr std::size_t kQueuedSegments = 2;

/// Consecutive inputs, worth about a segment, for one parser.
struct Share {
  std::span<const xml::Input> inputs;
  std::vector<storage::DocumentRecord> documents;
};

std::vector<Share> share_out(std::span<const xml::Input> inputs, std::uint64_t segment_bytes) {
  std::vector<Share> shares;
  while (!inputs.empty()) {
    std::size_t count = 1;
    for (std::uint64_t bytes = inputs[0].bytes; count < inputs.size() && bytes < segment_bytes;) {
      bytes += inputs[count++].bytes;
    }
    shares.push_back({inputs.first(count)});
    inputs = inputs.subspan(count);
  }
  return shares;
}

/// Parsers fill drafts, encoders pack them, and the calling thread sends them, all at once.
class LoadPipeline {
 public:
  LoadPipeline(std::span<const xml::Input> inputs, const LoaderOptions& options,
               const std::function<void(std::uint64_t)>& progress)
      : options_(&options),
        progress_(&progress),
        shares_(share_out(inputs, options.segment_bytes)) {}

  xml::ReadTally run(const std::function<void(std::string_view)>& send) {
    const unsigned cores = std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads);
    const auto parsers = static_cast<unsigned>(std::clamp<std::size_t>(shares_.size(), 1, cores));
    std::atomic<unsigned> parsing = parsers;
    std::atomic<unsigned> encoding = cores;
    {
      std::vector<std::jthread> threads;
      guarded([&] {
        for (unsigned i = 0; i < parsers; ++i) {
          threads.emplace_back([&] {
            guarded([&] { parse(); });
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
        while (const std::optional<std::string> record = records_.pop()) send(*record);
      });
    }
    failure_.rethrow();
    for (const Share& share : shares_) send(load_record(LoadRecord::documents, share.documents));
    send(load_record(LoadRecord::commit));
    return tally_;
  }

 private:
  template <typename Work>
  void guarded(Work work) {
    if (failure_.attempt(work)) return;
    drafts_.close();
    records_.close();
  }

  void parse() {
    xml::Reader reader(options_->reading, *progress_);
    storage::Builder builder(
        {options_->segment_bytes, options_->reading.lenient},
        [&] { return storage::SegmentId{++segments_}; },
        [&](storage::Draft draft) {
          if (!drafts_.push(std::move(draft))) throw Error(ErrorCode::cancelled, "the load failed");
        });
    for (std::size_t next = next_share_++; next < shares_.size(); next = next_share_++) {
      Share& share = shares_[next];
      std::vector<const std::string*> origins;
      for (const xml::Input& input : share.inputs) {
        reader.read(input, builder);
        origins.resize(builder.documents(), &input.name);
      }
      share.documents = builder.finish();
      for (std::size_t i = 0; i < origins.size(); ++i) share.documents[i].origin = *origins[i];
    }
    const std::lock_guard lock(mutex_);
    tally_ += reader.tally();
  }

  void encode() {
    storage::BlockPacker packer;
    while (const std::optional<storage::Draft> draft = drafts_.pop()) {
      const storage::StoredSegment segment = encode_segment(*draft, packer);
      if (!records_.push(load_record(LoadRecord::segment, segment, draft->source_bytes))) return;
    }
  }

  const LoaderOptions* options_;
  const std::function<void(std::uint64_t)>* progress_;
  std::vector<Share> shares_;
  std::atomic<std::size_t> next_share_ = 0;
  std::atomic<std::uint64_t> segments_ = 0;
  BoundedQueue<storage::Draft> drafts_{kQueuedSegments};
  BoundedQueue<std::string> records_{kQueuedSegments};
  FirstFailure failure_;
  std::mutex mutex_;
  xml::ReadTally tally_;
};

}  // namespace

xml::ReadTally write_load_stream(std::span<const xml::Input> inputs, const LoaderOptions& options,
                                 const std::function<void(std::string_view)>& send,
                                 const std::function<void(std::uint64_t)>& progress) {
  return LoadPipeline(inputs, options, progress).run(send);
}

}  // namespace coppice::coordinator
