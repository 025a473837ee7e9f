#include "xml/read_tally.hpp"

#include <string_view>

#include "base/format.hpp"

namespace coppice::xml {
namespace {

struct Wording {
  std::string_view one;
  std::string_view many;
  std::string_view remedy;
};

constexpr std::array<Wording, kRepairKinds> kRepairWordings{{
    {"control character", "control characters", "dropped"},
    {"invalid byte", "invalid bytes", "replaced by U+FFFD; --encoding may read the text properly"},
    {"HTML entity", "HTML entities", "replaced by the character, as in the W3C's entity sets"},
    {"bare ampersand", "bare ampersands", "kept as text"},
    {"undeclared prefix", "undeclared prefixes", "kept in the name, with no namespace"},
    {"broken DTD", "broken DTDs", "ignored from the fault on"},
    {"document cut short", "documents cut short", "every complete record is kept"},
    {"incomplete record", "incomplete records", "dropped"},
    {"surrogate pair", "surrogate pairs", "the two references are joined into one character"},
    {"missing end tag", "missing end tags", "the element is closed"},
    {"stray end tag", "stray end tags", "dropped"},
    {"misspelt end tag", "misspelt end tags", "taken to close the open element"},
    {"stray '<' or ']]>'", "stray '<' or ']]>'", "kept as text"},
    {"broken tag", "broken tags", "read as well as its attributes allow"},
    {"comment with '--' in it", "comments with '--' in them", "a space is put between the hyphens"},
    {"forbidden use of a namespace", "forbidden uses of namespaces", "the attribute is dropped"},
    {"broken or misplaced XML declaration", "broken or misplaced XML declarations", "passed over"},
    {"declaration inside a root", "declarations inside a root", "dropped"},
    {"stretch of text or wrapper around the XML", "stretches of text or wrapper around the XML",
     "skipped"},
}};

/// Each follows the name of a file.
constexpr std::array<std::string_view, kNoticeKinds> kNoticeWordings{
    "has bytes that are control characters in its ISO encoding. They were read as the quotes, "
    "dashes "
    "and signs of its Windows superset, such as windows-1252, as browsers do",
    "declares the encoding 'ANSI', and was read as windows-1252; --encoding names another code "
    "page",
    "declares a single-byte encoding, but its bytes look like UTF-8; --encoding utf-8 reads them "
    "so",
    "has other bytes after its compressed data, which were ignored",
    "is a symbolic link in an archive, and was skipped",
    "is a hard link to another member, and was skipped; name the archive as a file to read it",
    "is in its archive more than once; only the last version was read, as unpacking gives",
    "is in its archive more than once, and every version was read; 'coppice load' of the archive "
    "as a file takes only the last",
};

bool precedes(const Location& left, const Location& right) {
  return left.file != right.file ? left.file < right.file : left.place < right.place;
}

}  // namespace

void ReadTally::add(Notice notice, std::string_view file) {
  const auto kind = static_cast<std::size_t>(notice);
  if (notices[kind]++ == 0) first_notices[kind] = file;
}

ReadTally& ReadTally::operator+=(const ReadTally& other) {
  documents += other.documents;
  xerces_stretches += other.xerces_stretches;
  skipped_members += other.skipped_members;
  skipped_files.insert(skipped_files.end(), other.skipped_files.begin(), other.skipped_files.end());
  for (std::size_t kind = 0; kind < kRepairKinds; ++kind) {
    if (other.repairs[kind] == 0) continue;
    if (repairs[kind] == 0 || precedes(other.first_repairs[kind], first_repairs[kind])) {
      first_repairs[kind] = other.first_repairs[kind];
    }
    repairs[kind] += other.repairs[kind];
  }
  for (std::size_t kind = 0; kind < kNoticeKinds; ++kind) {
    if (other.notices[kind] == 0) continue;
    if (notices[kind] == 0 || other.first_notices[kind] < first_notices[kind]) {
      first_notices[kind] = other.first_notices[kind];
    }
    notices[kind] += other.notices[kind];
  }
  return *this;
}

std::vector<std::string> describe(const ReadTally& tally) {
  std::vector<std::string> lines;
  if (tally.skipped_members > 0) {
    lines.push_back(formatted("skipped {} {} not XML", tally.skipped_members,
                              tally.skipped_members == 1 ? "file that is" : "files that are"));
  }
  for (const std::string& message : tally.skipped_files) lines.push_back("skipped " + message);
  for (std::size_t kind = 0; kind < kNoticeKinds; ++kind) {
    const std::uint64_t count = tally.notices[kind];
    if (count == 0) continue;
    lines.push_back(formatted("{} {}{}", tally.first_notices[kind], kNoticeWordings[kind],
                              count > 1 ? formatted(" (and {} more like it)", count - 1) : ""));
  }
  for (std::size_t kind = 0; kind < kRepairKinds; ++kind) {
    const std::uint64_t count = tally.repairs[kind];
    if (count == 0) continue;
    const Wording& wording = kRepairWordings[kind];
    const auto& [file, place] = tally.first_repairs[kind];
    lines.push_back(formatted("repaired {} {}: {} ({}at {}:{}:{})", count,
                              count == 1 ? wording.one : wording.many, wording.remedy,
                              count == 1 ? "" : "first ", file, place.line, place.column));
  }
  return lines;
}

}  // namespace coppice::xml
