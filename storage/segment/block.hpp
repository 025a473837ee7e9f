#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

struct ZSTD_CCtx_s;

namespace coppice::storage {

/// Columns are split into blocks of at most this many bytes before compression.
constexpr std::size_t kBlockBytes = std::size_t{1} << 20;

/// Makes blocks. It keeps its working memory between calls, so use one for each thread.
class BlockPacker {
 public:
  BlockPacker();
  std::string pack(std::string_view raw);

 private:
  std::unique_ptr<ZSTD_CCtx_s, std::size_t (*)(ZSTD_CCtx_s*)> context_;
  std::string buffer_;
};

/// Throws `damaged` if the checksum fails, and `unsupported` for a later format version.
void verify_block(std::string_view block);

/// Verifies `block`, and appends its content to `out`.
void unpack_block(std::string_view block, std::string& out);

}  // namespace coppice::storage
