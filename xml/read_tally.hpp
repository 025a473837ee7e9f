// Counts of the documents that a reader has read, the files that it skipped and the repairs that it
// made. Commands print them, so that nothing is dropped in silence.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "xml/input_error.hpp"

namespace coppice::xml {

/// What lenient reading can mend. read_tally.cpp says how each is mended.
enum class Repair : std::uint8_t {
  control_character,
  invalid_byte,
  html_entity,
  bare_ampersand,
  undeclared_prefix,
  broken_dtd,
  cut_short,
  lost_record,
  surrogate_pair,
  missing_end_tag,
  stray_end_tag,
  wrong_end_tag,
  stray_markup,
  broken_tag,
  broken_comment,
  bad_namespace,
  broken_declaration,
  pasted_declaration,
  outer_text,
};
inline constexpr std::size_t kRepairKinds = static_cast<std::size_t>(Repair::outer_text) + 1;

/// What a user should know about a sound file, which is read with no flag.
enum class Notice : std::uint8_t {
  read_as_windows,
  ansi_encoding,
  looks_like_utf8,
  trailing_bytes,
  symbolic_link,
  unread_hard_link,
  older_member_skipped,
  older_member_read,
};
inline constexpr std::size_t kNoticeKinds = static_cast<std::size_t>(Notice::older_member_read) + 1;

/// What a reader has taken, passed over and mended.
struct ReadTally {
  std::uint64_t documents = 0;
  /// Files in folders, and members of archives, that are not XML.
  std::uint64_t skipped_members = 0;
  /// The error of each hopeless file or document that lenient reading passed over.
  std::vector<std::string> skipped_files;
  /// Indexed by `Repair`.
  std::array<std::uint64_t, kRepairKinds> repairs{};
  std::array<Location, kRepairKinds> first_repairs;
  /// Indexed by `Notice`: how many files it applies to, and the name of the first.
  std::array<std::uint64_t, kNoticeKinds> notices{};
  std::array<std::string, kNoticeKinds> first_notices;
  /// How often Xerces read a document or a part of one. It tells tests that the scanner did not.
  std::uint64_t xerces_stretches = 0;

  std::uint64_t& count(Repair repair) { return repairs[static_cast<std::size_t>(repair)]; }
  std::uint64_t count(Repair repair) const { return repairs[static_cast<std::size_t>(repair)]; }

  /// Counts a repair. `locate` gives its `Location`, and is called only for the first of its kind.
  void add(Repair repair, const auto& locate) {
    if (count(repair)++ == 0) first_repairs[static_cast<std::size_t>(repair)] = locate();
  }
  void add(Notice notice, std::string_view file);

  ReadTally& operator+=(const ReadTally& other);
};

/// Lines for standard error, without newlines: what was skipped, each notice, and each kind of
/// repair with its count and first place. Empty when everything was read as it stood.
std::vector<std::string> describe(const ReadTally& tally);

}  // namespace coppice::xml
