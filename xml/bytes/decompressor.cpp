#include "xml/bytes/decompressor.hpp"

#include <zstd.h>

#include <utility>

#include "base/ordered_jobs.hpp"
#include "xml/bytes/codec.hpp"
#include "xml/bytes/parallel_bzip2.hpp"

namespace coppice::xml {
namespace {

/// A longer frame of zstd is read as a stream, on one thread.
constexpr std::size_t kLongestFrame = std::size_t{4} << 20;

/// Reads one stream after another. It unpacks zstd's frames ahead, on several threads.
class Decompressor final : public Container {
 public:
  Decompressor(Packing packing, ByteStream& bytes, std::string name, unsigned threads)
      : packing_(packing),
        bytes_(bytes),
        name_(std::move(name)),
        threads_(threads),
        frames_(threads, 2 * threads, [](PackedBlock& frame, unsigned) { frame.unpack(); }) {}

  std::optional<Entry> next_member() override {
    if (std::exchange(opened_, true)) return std::nullopt;
    return Entry();
  }

  bool has_foreign_tail() const override { return has_foreign_tail_; }

  std::size_t read(std::span<char> buffer) override {
    while (true) {
      if (!codec_ && packing_ == Packing::zstd && threads_ > 1) {
        if (const std::size_t count = read_frames(buffer)) return count;
      }
      if (!codec_ && !start_stream()) return 0;
      // Output may be pending, so input is awaited only once the codec can do nothing without.
      const std::string_view input = bytes_.peek(starved_ ? 1 : 0);
      const Codec::Progress progress = codec_->step(input, buffer);
      if (progress.damage != nullptr) throw damaged_container(name_, progress.damage);
      bytes_.skip(progress.consumed);
      const bool was_starved =
          std::exchange(starved_, progress.produced == 0 && !progress.stream_ended);
      if (was_starved && starved_ && input.empty()) throw damaged_container(name_, kUnexpectedEnd);
      if (progress.stream_ended) codec_.reset();
      if (progress.produced > 0) return progress.produced;
    }
  }

 private:
  bool start_stream() {
    while (!bytes_.peek().empty() &&
           kStreamPadding.find(bytes_.peek()[0]) != std::string_view::npos) {
      bytes_.skip(1);
    }
    if (bytes_.peek().empty()) return false;
    if (!may_start_stream(packing_, bytes_.peek()[0]) &&
        is_foreign_tail(packing_, bytes_.peek(ByteStream::kCapacity))) {
      bytes_.take();
      has_foreign_tail_ = true;
      return false;
    }
    codec_ = codec_for(packing_, threads_);
    return true;
  }

  /// Returns 0 in front of anything but a whole frame that is short enough.
  std::size_t read_frames(std::span<char> buffer) {
    for (;; frames_.pop()) {
      while (!frames_.is_full() && queue_frame()) {
      }
      if (frames_.size() == 0) return 0;
      PackedBlock& frame = frames_.front();
      if (const std::size_t count = frame.read(buffer)) return count;
      if (!frame.has_failed()) continue;
      throw damaged_container(name_, frame.damage() != nullptr ? frame.damage() : kUnexpectedEnd);
    }
  }

  bool queue_frame() {
    while (true) {
      const std::string_view input = bytes_.peek(0);
      const std::size_t size = ZSTD_findFrameCompressedSize(input.data(), input.size());
      if (ZSTD_isError(size) == 0) {
        frames_.next().reset(packing_, std::string(input.substr(0, size)));
        frames_.push();
        bytes_.skip(size);
        return true;
      }
      if (input.size() >= kLongestFrame) return false;
      bytes_.reserve(std::min(2 * input.size() + 1, kLongestFrame));
      if (!bytes_.read_ahead(input.size() + ByteStream::kCapacity)) return false;
    }
  }

  Packing packing_;
  ByteStream& bytes_;
  std::string name_;
  unsigned threads_;
  std::unique_ptr<Codec> codec_;  // none between streams
  OrderedJobs<PackedBlock> frames_;
  bool opened_ = false;
  bool starved_ = false;
  bool has_foreign_tail_ = false;
};

}  // namespace

std::unique_ptr<Container> open_decompressor(Packing packing, ByteStream& bytes, std::string name,
                                             unsigned threads) {
  if (packing == Packing::bzip2 && threads > 1) {
    return std::make_unique<ParallelBzip2>(bytes, std::move(name), threads);
  }
  return std::make_unique<Decompressor>(packing, bytes, std::move(name), threads);
}

}  // namespace coppice::xml
