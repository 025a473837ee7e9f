#include "xml/bytes/zip_directory.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <unordered_set>

#include "base/bytes.hpp"

// The layouts are those of PKWARE's APPNOTE.TXT, section 4.3.

namespace coppice::xml {
namespace {

/// The last record, with the longest comment after it.
constexpr std::uint64_t kLongestEnd = std::uint64_t{66} << 10;
constexpr std::size_t kEndSize = 22;
constexpr std::size_t kLocatorSize = 20;
constexpr std::size_t kLongEndSize = 56;
constexpr std::uint64_t kLongestDirectory = std::uint64_t{1} << 30;
/// The mark of a zip that was meant to be split, which its offsets may or may not count.
constexpr std::uint64_t kSplitMarkSize = 4;

/// Fewer bytes than `size` where the stream has no more.
std::string peek_range(ByteStream& bytes, std::uint64_t offset, std::size_t size) {
  std::string range(size, '\0');
  std::size_t filled = 0;
  while (filled < size) {
    const std::size_t count =
        bytes.peek_at(offset + filled, std::span(range).subspan(filled)).value_or(0);
    if (count == 0) break;
    filled += count;
  }
  range.resize(filled);
  return range;
}

struct DirectoryPlace {
  std::uint64_t disk = 0;
  std::uint64_t entries = 0;
  std::uint64_t size = 0;
  std::uint64_t stated_offset = 0;
  std::uint64_t end = 0;  // where it was found to end
};

DirectoryPlace find_directory(ByteStream& bytes, std::uint64_t file_size) {
  const std::uint64_t tail_start = file_size - std::min(file_size, kLongestEnd);
  const std::string tail = peek_range(bytes, tail_start, file_size - tail_start);
  ByteReader::require(tail.size() >= kEndSize);
  const std::size_t start = tail.rfind("PK\5\6", tail.size() - kEndSize);
  ByteReader::require(start != std::string::npos);

  DirectoryPlace place{.end = tail_start + start};
  ByteReader end(std::string_view{tail}.substr(start + 4));
  place.disk = end.fixed<std::uint16_t>();
  end.bytes(4);
  place.entries = end.fixed<std::uint16_t>();
  place.size = end.fixed<std::uint32_t>();
  place.stated_offset = end.fixed<std::uint32_t>();
  if (start < kLocatorSize + kLongEndSize || tail.compare(start - kLocatorSize, 4, "PK\6\7") != 0)
    return place;

  const std::size_t long_start = tail.rfind("PK\6\6", start - kLocatorSize - kLongEndSize);
  ByteReader::require(long_start != std::string::npos);
  ByteReader long_end(std::string_view{tail}.substr(long_start + 16));
  place.disk = long_end.fixed<std::uint32_t>();
  long_end.bytes(12);
  place.entries = long_end.fixed<std::uint64_t>();
  place.size = long_end.fixed<std::uint64_t>();
  place.stated_offset = long_end.fixed<std::uint64_t>();
  place.end = tail_start + long_start;
  return place;
}

/// Takes the sizes that need 64 bits, and the name in UTF-8.
void read_extra_fields(std::string_view extra, ZipMember& member) {
  constexpr std::uint16_t kZip64 = 0x0001;
  constexpr std::uint16_t kUnicodePath = 0x7075;
  for (ByteReader fields(extra); fields.rest().size() >= 4;) {
    const auto id = fields.fixed<std::uint16_t>();
    const std::size_t size = fields.fixed<std::uint16_t>();
    ByteReader field(fields.bytes(std::min(size, fields.rest().size())));
    if (id == kUnicodePath && field.rest().size() > 5) member.entry.path = field.rest().substr(5);
    if (id != kZip64) continue;
    for (std::uint64_t* const value : {&member.size, &member.packed_size, &member.offset}) {
      if (*value == UINT32_MAX) *value = field.fixed<std::uint64_t>();
    }
  }
}

/// Nothing for a folder.
std::optional<ZipMember> read_directory_entry(ByteReader& directory) {
  constexpr unsigned kUnix = 3;
  ByteReader::require(directory.bytes(4) == "PK\1\2");
  ZipMember member;
  const unsigned system = directory.fixed<std::uint16_t>() >> 8U;
  directory.bytes(2);
  member.flags = directory.fixed<std::uint16_t>();
  member.method = directory.fixed<std::uint16_t>();
  directory.bytes(4);
  member.checksum = directory.fixed<std::uint32_t>();
  member.packed_size = directory.fixed<std::uint32_t>();
  member.size = directory.fixed<std::uint32_t>();
  const auto name_size = directory.fixed<std::uint16_t>();
  const auto extra_size = directory.fixed<std::uint16_t>();
  const auto comment_size = directory.fixed<std::uint16_t>();
  directory.bytes(4);
  const mode_t mode = directory.fixed<std::uint32_t>() >> 16U;
  member.offset = directory.fixed<std::uint32_t>();
  std::string& path = member.entry.path = directory.bytes(name_size);
  read_extra_fields(directory.bytes(extra_size), member);
  directory.bytes(comment_size);

  if (path.find('/') == std::string::npos) std::ranges::replace(path, '\\', '/');
  if (path.ends_with('/')) return std::nullopt;
  if (path.empty()) path = "unnamed";
  if (system == kUnix && S_ISLNK(mode)) member.entry.kind = Container::Entry::Kind::symbolic_link;
  return member;
}

std::vector<ZipMember> read_members(ByteStream& bytes, const DirectoryPlace& place) {
  ByteReader::require(place.size <= std::min(place.end, kLongestDirectory));
  const std::uint64_t start = place.end - place.size;
  // Any other shift means that this is the directory of a zip that follows, or lies inside, the
  // first.
  const std::uint64_t shift = start - place.stated_offset;
  ByteReader::require(shift == 0 || shift == kSplitMarkSize);

  const std::string text = peek_range(bytes, start, place.size);
  std::vector<ZipMember> members;
  std::uint64_t entries = 0;
  for (ByteReader directory(text); !directory.rest().empty(); ++entries) {
    if (std::optional<ZipMember> member = read_directory_entry(directory)) {
      member->offset += shift;
      members.push_back(std::move(*member));
    }
  }
  // Some writers let the short count wrap round, and write no longer one.
  ByteReader::require(entries == place.entries || entries % (UINT16_MAX + 1) == place.entries ||
                      place.entries == UINT16_MAX);
  return members;
}

}  // namespace

std::optional<std::vector<ZipMember>> read_zip_directory(ByteStream& bytes,
                                                         const std::string& name) {
  const std::optional<std::uint64_t> file_size = bytes.measure();
  if (!file_size) return std::nullopt;
  std::vector<ZipMember> members;
  try {
    const DirectoryPlace place = find_directory(bytes, *file_size);
    if (place.disk != 0) throw unsupported_container(name, "a part of a split zip");
    members = read_members(bytes, place);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged) throw;
    return std::nullopt;
  }
  std::unordered_set<std::string_view> later;
  for (std::size_t left = members.size(); left > 0; --left) {
    ZipMember& member = members[left - 1];
    if (!later.insert(member.entry.path).second)
      member.entry.kind = Container::Entry::Kind::older_version;
  }
  std::ranges::stable_sort(members, {}, &ZipMember::offset);
  return members;
}

}  // namespace coppice::xml
