#include "table/parquet/page.hpp"

#include <zstd.h>

#include <memory>

#include "base/assert.hpp"
#include "base/bytes.hpp"

namespace coppice::table::parquet {
namespace {

constexpr int kPageCompressionLevel = 1;

/// Making a context costs more than compressing a small page, so each thread keeps one.
ZSTD_CCtx* page_compressor() {
  thread_local const std::unique_ptr<ZSTD_CCtx, std::size_t (*)(ZSTD_CCtx*)> context(
      ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  return context.get();
}

}  // namespace

Page make_page(PageKind kind, const Levels& levels, std::string_view values) {
  std::string raw;
  for (const std::string* encoded : {&levels.repetitions, &levels.definitions}) {
    if (encoded->empty()) continue;
    put_fixed(raw, static_cast<std::uint32_t>(encoded->size()));
    raw += *encoded;
  }
  raw += values;

  const std::size_t room = ZSTD_compressBound(raw.size());
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  const std::size_t size = ZSTD_compressCCtx(page_compressor(), packed.get(), room, raw.data(),
                                             raw.size(), kPageCompressionLevel);
  COPPICE_ASSERT(ZSTD_isError(size) == 0);
  Page page{encode_page_header({kind, levels.entries, raw.size(), size})};
  page.raw_bytes = page.bytes.size() + raw.size();
  page.bytes.append(packed.get(), size);
  return page;
}

}  // namespace coppice::table::parquet
