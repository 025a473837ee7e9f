#include "xml/bytes/zip_end.hpp"

#include "base/bytes.hpp"

namespace coppice::xml {
namespace {

/// Room for both forms of the record, and for the longest comment after them.
constexpr std::size_t kTailBytes = std::size_t{66} << 10;

/// A field of the last record that starts with `signature`.
template <typename Field>
bool has_field(std::string_view tail, std::string_view signature, std::size_t offset, Field value) {
  const std::size_t start = tail.rfind(signature);
  if (start == std::string_view::npos || tail.size() - start < offset + sizeof value) return false;
  return ByteReader(tail.substr(start + offset)).fixed<Field>() == value;
}

}  // namespace

void ZipEnd::follow(std::string_view bytes) {
  if (tail_.size() > 4 * kTailBytes) tail_.erase(0, tail_.size() - kTailBytes);
  tail_ += bytes;
}

bool ZipEnd::counts(std::uint64_t entries) const {
  // Some writers let the short count wrap round, and write no zip64 record.
  return has_field(tail_, "PK\5\6", 10, static_cast<std::uint16_t>(entries)) ||
         (has_field<std::uint16_t>(tail_, "PK\5\6", 10, UINT16_MAX) &&
          has_field(tail_, "PK\6\6", 32, entries));
}

}  // namespace coppice::xml
