// One interface over the libraries for each kind of compression. The decompressors run a codec on a
// whole stream, or on one block of it on each core.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "xml/bytes/container.hpp"

namespace coppice::xml {

/// A library's state for one stream.
class Codec {
 public:
  /// What one call of the library did.
  struct Progress {
    std::size_t consumed = 0;
    std::size_t produced = 0;
    bool stream_ended = false;
    const char* damage = nullptr;
  };

  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  virtual Progress step(std::string_view in, std::span<char> out) = 0;
};

/// Only the library for xz uses `threads` by itself.
std::unique_ptr<Codec> codec_for(Packing packing, unsigned threads = 1);
/// Deflate with no header, as a zip has it.
std::unique_ptr<Codec> deflate_codec();

/// A stream that is whole in memory, so that any thread can unpack it.
class PackedBlock {
 public:
  void reset(Packing packing, std::string stream);
  /// Unpacks the next few megabytes, once those before have been read.
  void unpack();
  /// As `ByteSource::read`. It unpacks further as needed.
  std::size_t read(std::span<char> buffer);
  /// Whether unpacking has stopped short of the stream's end, for damage or for lack of bytes.
  bool has_failed() const { return !codec_ && !has_ended_; }
  /// Null unless it was for damage.
  const char* damage() const { return damage_; }

 private:
  std::unique_ptr<Codec> codec_;  // none once it can go no further
  std::string stream_;
  std::size_t consumed_ = 0;
  std::unique_ptr<char[]> output_;
  std::string_view unread_;
  bool has_ended_ = false;
  const char* damage_ = nullptr;
};

}  // namespace coppice::xml
