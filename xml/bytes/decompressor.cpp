#include "xml/bytes/decompressor.hpp"

#include <bzlib.h>
#include <lzma.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <new>
#include <utility>

namespace coppice::xml {
namespace {

/// What one call of a library did.
struct Progress {
  std::size_t consumed = 0;
  std::size_t produced = 0;
  bool stream_ended = false;
  const char* damage = nullptr;
};

void require_memory(bool granted) {
  if (!granted) throw std::bad_alloc();
}

/// A library's state for one stream.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  virtual Progress step(std::string_view in, std::span<char> out) = 0;
};

class Gzip final : public Codec {
 public:
  Gzip() { require_memory(inflateInit2(&stream_, kGzipOnly + MAX_WBITS) == Z_OK); }
  ~Gzip() override { inflateEnd(&stream_); }

  Progress step(std::string_view in, std::span<char> out) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(in.data());
    stream_.avail_in = static_cast<uInt>(in.size());
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    const int status = inflate(&stream_, Z_SYNC_FLUSH);
    require_memory(status != Z_MEM_ERROR);
    const bool sound = status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR;
    const char* const cause = stream_.msg != nullptr ? stream_.msg : "bad gzip data";
    return {in.size() - stream_.avail_in, out.size() - stream_.avail_out, status == Z_STREAM_END,
            sound ? nullptr : cause};
  }

 private:
  static constexpr int kGzipOnly = 16;
  z_stream stream_{};
};

class Bzip2 final : public Codec {
 public:
  Bzip2() { require_memory(BZ2_bzDecompressInit(&stream_, 0, 0) == BZ_OK); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

  Progress step(std::string_view in, std::span<char> out) override {
    stream_.next_in = const_cast<char*>(in.data());
    stream_.avail_in = static_cast<unsigned>(in.size());
    stream_.next_out = out.data();
    stream_.avail_out = static_cast<unsigned>(out.size());
    const int status = BZ2_bzDecompress(&stream_);
    require_memory(status != BZ_MEM_ERROR);
    return {in.size() - stream_.avail_in, out.size() - stream_.avail_out, status == BZ_STREAM_END,
            status < 0 ? "bad bzip2 data" : nullptr};
  }

 private:
  bz_stream stream_{};
};

class Xz final : public Codec {
 public:
  Xz() { require_memory(lzma_stream_decoder(&stream_, UINT64_MAX, 0) == LZMA_OK); }
  ~Xz() override { lzma_end(&stream_); }

  Progress step(std::string_view in, std::span<char> out) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(in.data());
    stream_.avail_in = in.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(out.data());
    stream_.avail_out = out.size();
    const lzma_ret status = lzma_code(&stream_, LZMA_RUN);
    require_memory(status != LZMA_MEM_ERROR);
    const bool sound = status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR;
    return {in.size() - stream_.avail_in, out.size() - stream_.avail_out, status == LZMA_STREAM_END,
            sound ? nullptr : "bad xz data"};
  }

 private:
  lzma_stream stream_{};
};

class Zstd final : public Codec {
 public:
  Zstd() {
    require_memory(context_ != nullptr);
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  Progress step(std::string_view in, std::span<char> out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &output, &input);
    require_memory(ZSTD_getErrorCode(status) != ZSTD_error_memory_allocation);
    return {input.pos, output.pos, status == 0,
            ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

std::unique_ptr<Codec> codec_for(Packing packing) {
  switch (packing) {
    case Packing::gzip: return std::make_unique<Gzip>();
    case Packing::bzip2: return std::make_unique<Bzip2>();
    case Packing::xz: return std::make_unique<Xz>();
    default: return std::make_unique<Zstd>();
  }
}

class Decompressor final : public Container {
 public:
  Decompressor(Packing packing, ByteStream& bytes, std::string name)
      : packing_(packing), bytes_(bytes), name_(std::move(name)) {}

  std::optional<std::string> next_member() override {
    if (std::exchange(opened_, true)) return std::nullopt;
    return "";
  }

  std::size_t read(std::span<char> buffer) override {
    while (codec_ || start_stream()) {
      // Output may be pending, so input is awaited only once the codec can do nothing without.
      const std::string_view input = bytes_.peek(starved_ ? 1 : 0);
      if (starved_ && input.empty()) throw damaged_container(name_, "unexpected end of data");
      const Progress progress = codec_->step(input, buffer);
      if (progress.damage != nullptr) throw damaged_container(name_, progress.damage);
      bytes_.skip(progress.consumed);
      starved_ = progress.produced == 0 && !progress.stream_ended;
      if (progress.stream_ended) codec_.reset();
      if (progress.produced > 0) return progress.produced;
    }
    return 0;
  }

 private:
  bool start_stream() {
    while (bytes_.peek().starts_with('\0')) bytes_.skip(1);  // padding, of tapes and of xz
    if (bytes_.peek().empty()) return false;
    codec_ = codec_for(packing_);
    return true;
  }

  Packing packing_;
  ByteStream& bytes_;
  std::string name_;
  std::unique_ptr<Codec> codec_;  // none between streams
  bool opened_ = false;
  bool starved_ = false;
};

}  // namespace

std::unique_ptr<Container> open_decompressor(Packing packing, ByteStream& bytes, std::string name) {
  return std::make_unique<Decompressor>(packing, bytes, std::move(name));
}

}  // namespace coppice::xml
