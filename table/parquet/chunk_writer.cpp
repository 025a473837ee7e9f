#include "table/parquet/chunk_writer.hpp"

#include <bit>

#include "storage/cache.hpp"
#include "table/parquet/hybrid_encoder.hpp"

namespace coppice::table::parquet {
namespace {

constexpr std::size_t kPageBytes = std::size_t{1} << 20;
constexpr std::size_t kPageEntries = std::size_t{1} << 18;
constexpr std::size_t kDictionaryBytes = std::size_t{1} << 20;

std::string pack_booleans(std::string_view bytes) {
  std::string bits((bytes.size() + 7) / 8, '\0');
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits[i / 8] = static_cast<char>(bits[i / 8] | bytes[i] << i % 8);
  }
  return bits;
}

}  // namespace

void ChunkWriter::add(Piece piece) {
  statistics_.merge(type_, piece.statistics);
  if (!piece.page.bytes.empty()) {
    end_page();
    // Some readers expect no page of codes after a plain one.
    uses_dictionary_ = false;
    return keep(std::move(piece.page));
  }
  levels_.append(piece.levels);
  if (uses_dictionary_) {
    const std::size_t width = plain_width(type_);
    for (std::string_view rest = piece.values; !rest.empty();) {
      codes_.push_back(dictionary_.code_of(take_plain(rest, width)));
    }
    coded_bytes_ += piece.values.size();
  } else {
    values_ += piece.values;
  }
  const bool overflows = uses_dictionary_ && dictionary_.values().size() >= kDictionaryBytes;
  if (overflows || values_.size() >= kPageBytes || levels_.entries >= kPageEntries) end_page();
  if (overflows) uses_dictionary_ = false;
}

std::size_t ChunkWriter::memory_bytes() const {
  return page_bytes_ + dictionary_.memory_bytes() +
         storage::bytes_of(levels_.repetitions, levels_.definitions, codes_, values_);
}

ChunkMetadata ChunkWriter::finish(const Write& write) {
  end_page();
  ChunkMetadata chunk{.statistics = statistics_};
  if (dictionary_.size() > 0) {
    pages_.insert(pages_.begin(),
                  make_page(PageKind::dictionary, {dictionary_.size()}, dictionary_.values()));
    chunk.dictionary_bytes = pages_.front().bytes.size();
  }
  for (const Page& page : pages_) {
    write(page.bytes);
    chunk.compressed_bytes += page.bytes.size();
    chunk.raw_bytes += page.raw_bytes;
  }
  return chunk;
}

unsigned ChunkWriter::code_width() const {
  return std::bit_width(std::max<std::size_t>(dictionary_.size(), 2) - 1);
}

bool ChunkWriter::dictionary_pays() const {
  // Codes hardly compress, so they must save a good part of the plain size.
  return dictionary_.values().size() + codes_.size() * code_width() / 8 < coded_bytes_ / 10 * 9;
}

void ChunkWriter::end_page() {
  if (levels_.entries == 0) return;
  if (uses_dictionary_ && pages_.empty() && !dictionary_pays()) {
    values_.reserve(coded_bytes_);
    for (const std::uint32_t code : codes_) values_ += dictionary_[code];
    dictionary_ = {};
    uses_dictionary_ = false;
  }
  if (uses_dictionary_) {
    values_.push_back(static_cast<char>(code_width()));
    HybridEncoder encoder(code_width(), values_);
    for (const std::uint32_t code : codes_) encoder.add(code);
    encoder.finish();
  }
  if (type_ == Type::boolean) values_ = pack_booleans(values_);
  keep(make_page(uses_dictionary_ ? PageKind::codes : PageKind::plain, levels_, values_));
  levels_ = {};
  codes_.clear();
  coded_bytes_ = 0;
  values_.clear();
}

void ChunkWriter::keep(Page page) {
  page_bytes_ += page.bytes.capacity();
  pages_.push_back(std::move(page));
}

}  // namespace coppice::table::parquet
