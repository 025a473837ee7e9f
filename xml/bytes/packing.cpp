#include "xml/bytes/packing.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <utility>

#include "base/bytes.hpp"

namespace coppice::xml {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kTarBlock = 512;

constexpr auto kMagics = std::to_array<std::pair<Packing, std::string_view>>({
    {Packing::gzip, "\x1f\x8b"},
    {Packing::xz, "\xfd\x37zX"},
    {Packing::zstd, "\x28\xb5\x2f\xfd"},
    {Packing::lz4, "\x04\x22\x4d\x18"},
    {Packing::lzip, "LZIP"},
    {Packing::seven_zip, "7z\xbc\xaf"},
    {Packing::zip, "PK\3\4"},
    {Packing::zip, "PK\5\6"},
    {Packing::zip, "PK\7\x08"},  // these two start a zip that was meant to be split
    {Packing::zip, "PK00"},
});

std::string_view magic_of(Packing packing) {
  if (packing == Packing::bzip2) return "BZh";
  if (packing == Packing::lzma) return "]\0\0"sv;
  return std::ranges::find(kMagics, packing, &std::pair<Packing, std::string_view>::first)->second;
}

/// The oldest tars have no magic, but every header has the sum of its bytes, which some took as
/// signed.
bool is_tar_header(std::string_view block) {
  constexpr std::size_t kSumOffset = 148;
  constexpr std::size_t kSumSize = 8;
  if (block.size() < kTarBlock) return false;
  block = block.substr(0, kTarBlock);
  std::string_view field = block.substr(kSumOffset, kSumSize);
  field.remove_prefix(std::min(field.find_first_not_of(' '), field.size()));
  int stated = 0;
  if (block.find('\0') == std::string_view::npos ||
      std::from_chars(field.data(), field.data() + field.size(), stated, 8).ec != std::errc()) {
    return false;
  }
  int as_unsigned = 0;
  int as_signed = 0;
  for (std::size_t index = 0; index < kTarBlock; ++index) {
    const char byte = index - kSumOffset < kSumSize ? ' ' : block[index];
    const int value = static_cast<unsigned char>(byte);
    as_unsigned += value;
    as_signed += value < 0x80 ? value : value - 0x100;
  }
  return stated == as_unsigned || stated == as_signed;
}

/// The format of `lzma` has no magic. These are the values that its writers put in its header.
bool is_lzma_header(std::string_view head) {
  constexpr std::size_t kHeaderSize = 14;
  constexpr unsigned kPropertyValues = 9 * 5 * 5;
  if (head.size() < kHeaderSize) return false;
  ByteReader fields(head);
  const auto properties = fields.fixed<std::uint8_t>();
  const auto dictionary = fields.fixed<std::uint32_t>();
  const auto size = fields.fixed<std::uint64_t>();
  return properties < kPropertyValues && dictionary >= 4096 &&
         (std::has_single_bit(dictionary) ||
          (dictionary % 3 == 0 && std::has_single_bit(dictionary / 3))) &&
         (size == UINT64_MAX || (size > 0 && size < std::uint64_t{1} << 40)) &&
         fields.fixed<std::uint8_t>() == 0;
}

Packing packing_by_magic(std::string_view head) {
  for (const auto& [packing, magic] : kMagics) {
    if (head.starts_with(magic)) return packing;
  }
  if (head.size() < 4) return Packing::none;
  if (head.starts_with("BZh") && head[3] >= '1' && head[3] <= '9') return Packing::bzip2;
  const bool is_skippable_frame = head.substr(1, 3) == "\x2a\x4d\x18" && (head[0] & 0xf0) == 0x50;
  return is_skippable_frame ? Packing::zstd : Packing::none;
}

}  // namespace

Packing detect_packing(ByteStream& bytes, bool is_live) {
  std::string_view head = bytes.peek(4);
  const bool may_be_xml =
      head.empty() || "<\0 \t\r\n\xef\xfe\xff"sv.find(head[0]) != std::string_view::npos;
  if (!is_live || (!may_be_xml && packing_by_magic(head) == Packing::none))
    head = bytes.peek(kTarBlock);
  // A tar starts with the name of a member, which may look like anything.
  if (is_tar_header(head)) return Packing::tar;
  const Packing packing = packing_by_magic(head);
  if (packing != Packing::none || may_be_xml) return packing;
  if (is_lzma_header(head)) return Packing::lzma;
  // A damaged header is reported as that of a tar.
  constexpr std::size_t kTarMagicOffset = 257;
  const bool has_magic = head.size() >= kTarBlock && head.substr(kTarMagicOffset, 5) == "ustar" &&
                         head.substr(0, kTarBlock).find('\0') != std::string_view::npos;
  return has_magic ? Packing::tar : Packing::none;
}

std::string_view foreign_packing(std::string_view head) {
  static constexpr auto kForeign = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"Rar!\x1a\x07", "a RAR archive"},
      {"MSCF\0"sv, "a Cabinet archive"},
      {"\x1f\x9d", "compressed with compress (.Z)"},
      {"\x89LZO", "compressed with lzop"},
      {"\x02\x21\x4c\x18", "compressed in the legacy format of LZ4"},
      {"\xff\x06\0\0sNaPpY"sv, "compressed with Snappy"},
      {"\x78\x9c", "a bare zlib stream"},
      {"\x78\xda", "a bare zlib stream"},
  });
  for (const auto& [magic, description] : kForeign) {
    if (head.starts_with(magic)) return description;
  }
  return {};
}

bool may_start_stream(Packing packing, char first) {
  const bool has_skippable_frames = packing == Packing::zstd || packing == Packing::lz4;
  return packing == Packing::lzma || first == magic_of(packing)[0] ||
         (has_skippable_frames && (first & 0xf0) == 0x50);
}

bool is_foreign_tail(Packing packing, std::string_view tail) {
  const std::string_view magic = packing == Packing::gzip ? "\x1f\x8b\x08" : magic_of(packing);
  return tail.size() < ByteStream::kCapacity && !may_start_stream(packing, tail[0]) &&
         tail.find(magic.substr(1)) == std::string_view::npos;
}

}  // namespace coppice::xml
