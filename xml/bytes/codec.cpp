#include "xml/bytes/codec.hpp"

#include <bzlib.h>
#include <isa-l/igzip_lib.h>
#include <lz4frame.h>
#include <lzma.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <new>
#include <utility>

namespace coppice::xml {
namespace {

constexpr std::size_t kUnpackedBytes = std::size_t{4} << 20;

void require_memory(bool granted) {
  if (!granted) throw std::bad_alloc();
}

class Deflate final : public Codec {
 public:
  /// `wrapper` is ISA-L's name for what surrounds the data.
  explicit Deflate(std::uint32_t wrapper) {
    isal_inflate_init(state_.get());
    state_->crc_flag = wrapper;
  }

  Progress step(std::string_view in, std::span<char> out) override {
    state_->next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(in.data()));
    state_->avail_in = static_cast<std::uint32_t>(in.size());
    state_->next_out = reinterpret_cast<std::uint8_t*>(out.data());
    state_->avail_out = static_cast<std::uint32_t>(out.size());
    const int status = isal_inflate(state_.get());
    const char* const cause =
        status == ISAL_INCORRECT_CHECKSUM ? "incorrect data check" : "bad deflate data";
    return {in.size() - state_->avail_in, out.size() - state_->avail_out,
            state_->block_state == ISAL_BLOCK_FINISH, status == ISAL_DECOMP_OK ? nullptr : cause};
  }

 private:
  std::unique_ptr<inflate_state> state_ = std::make_unique_for_overwrite<inflate_state>();
};

/// ISA-L inflates the data and checks the trailer. zlib reads the header, since it checks every
/// field of it, however the bytes arrive.
class Gzip final : public Codec {
 public:
  Gzip() { require_memory(inflateInit2(&header_, kGzipOnly + MAX_WBITS) == Z_OK); }
  ~Gzip() override { inflateEnd(&header_); }

  Progress step(std::string_view in, std::span<char> out) override {
    std::size_t header_bytes = 0;
    if ((header_.data_type & kAtBlock) == 0) {
      const Progress progress = read_header(in, out);
      if (progress.damage != nullptr || (header_.data_type & kAtBlock) == 0) return progress;
      header_bytes = progress.consumed;
    }
    Progress progress = data_.step(in.substr(header_bytes), out);
    progress.consumed += header_bytes;
    return progress;
  }

 private:
  static constexpr int kGzipOnly = 16;
  /// zlib sets this in `data_type` when it stands in front of a block.
  static constexpr int kAtBlock = 128;

  Progress read_header(std::string_view in, std::span<char> out) {
    header_.next_in = reinterpret_cast<const Bytef*>(in.data());
    header_.avail_in = static_cast<uInt>(in.size());
    header_.next_out = reinterpret_cast<Bytef*>(out.data());
    const int status = inflate(&header_, Z_BLOCK);
    require_memory(status != Z_MEM_ERROR);
    const char* const cause = header_.msg != nullptr ? header_.msg : "bad gzip data";
    return {.consumed = in.size() - header_.avail_in,
            .damage = status == Z_OK || status == Z_BUF_ERROR ? nullptr : cause};
  }

  Deflate data_{ISAL_GZIP_NO_HDR_VER};
  z_stream header_{};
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

/// xz, and the two other formats of its library.
class Xz final : public Codec {
 public:
  Xz(Packing packing, [[maybe_unused]] unsigned threads) {
    if (packing == Packing::lzma) {
      require_memory(lzma_alone_decoder(&stream_, UINT64_MAX) == LZMA_OK);
      return;
    }
#if LZMA_VERSION >= 50040002
    if (packing == Packing::lzip) {
      require_memory(lzma_lzip_decoder(&stream_, UINT64_MAX, 0) == LZMA_OK);
      return;
    }
    // The library uses fewer threads rather than more memory than this.
    constexpr std::uint64_t kBytesPerThread = std::uint64_t{96} << 20;
    if (threads > 1) {
      lzma_mt options{};
      options.threads = threads;
      options.memlimit_threading = threads * kBytesPerThread;
      options.memlimit_stop = UINT64_MAX;
      require_memory(lzma_stream_decoder_mt(&stream_, &options) == LZMA_OK);
      return;
    }
#endif
    require_memory(lzma_stream_decoder(&stream_, UINT64_MAX, 0) == LZMA_OK);
  }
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
            sound ? nullptr : "bad xz or LZMA data"};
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

class Lz4 final : public Codec {
 public:
  Lz4() {
    require_memory(LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) == 0);
  }
  ~Lz4() override { LZ4F_freeDecompressionContext(context_); }

  Progress step(std::string_view in, std::span<char> out) override {
    std::size_t consumed = in.size();
    std::size_t produced = out.size();
    const std::size_t status =
        LZ4F_decompress(context_, out.data(), &produced, in.data(), &consumed, nullptr);
    return {consumed, produced, status == 0, LZ4F_isError(status) != 0 ? "bad LZ4 data" : nullptr};
  }

 private:
  LZ4F_dctx* context_ = nullptr;
};

}  // namespace

std::unique_ptr<Codec> deflate_codec() { return std::make_unique<Deflate>(ISAL_DEFLATE); }

std::unique_ptr<Codec> codec_for(Packing packing, unsigned threads) {
  switch (packing) {
    case Packing::gzip: return std::make_unique<Gzip>();
    case Packing::bzip2: return std::make_unique<Bzip2>();
    case Packing::xz:
    case Packing::lzma:
    case Packing::lzip: return std::make_unique<Xz>(packing, threads);
    case Packing::lz4: return std::make_unique<Lz4>();
    default: return std::make_unique<Zstd>();
  }
}

void PackedBlock::reset(Packing packing, std::string stream) {
  codec_ = codec_for(packing);
  stream_ = std::move(stream);
  consumed_ = 0;
  unread_ = {};
  has_ended_ = false;
  damage_ = nullptr;
}

void PackedBlock::unpack() {
  if (!output_) output_ = std::make_unique_for_overwrite<char[]>(kUnpackedBytes);
  std::size_t size = 0;
  while (codec_ && size < kUnpackedBytes) {
    // A step that meets damage gives nothing, so steps are short.
    const Codec::Progress progress = codec_->step(
        std::string_view{stream_}.substr(consumed_),
        {output_.get() + size, std::min(kUnpackedBytes - size, ByteStream::kCapacity)});
    damage_ = progress.damage;
    has_ended_ = progress.stream_ended && damage_ == nullptr;
    consumed_ += progress.consumed;
    if (damage_ == nullptr) size += progress.produced;
    if (has_ended_ || damage_ != nullptr || progress.consumed + progress.produced == 0) {
      codec_.reset();
    }
  }
  unread_ = {output_.get(), size};
}

std::size_t PackedBlock::read(std::span<char> buffer) {
  if (unread_.empty() && codec_) unpack();
  const std::size_t count = unread_.copy(buffer.data(), buffer.size());
  unread_.remove_prefix(count);
  return count;
}

}  // namespace coppice::xml
