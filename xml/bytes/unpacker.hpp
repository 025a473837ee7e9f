// Takes every layer of compression and archiving off an input. The reader gets the plain files
// inside, one after another, each with its name.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "xml/bytes/byte_stream.hpp"
#include "xml/bytes/container.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::xml {

/// A plain file, with every layer of packing taken off.
struct Member {
  /// `archive.zip/member.xml`. A file that is merely compressed keeps its name.
  const std::string& name;
  ByteStream& bytes;
  bool in_archive = false;
};

/// A member of a tar, by its place there.
struct MemberPlace {
  std::string archive;
  std::uint64_t ordinal = 0;

  auto operator<=>(const MemberPlace& other) const = default;
};

/// What shows only at the end of a tar, since it has no directory.
struct TarSurvey {
  /// The members that a later one of the same name replaces.
  std::set<MemberPlace> replaced;
  /// What each hard link stands for, by the link's whole name.
  std::map<std::string, MemberPlace> links;
};

/// Opens containers inside containers, within the limits, and visits the plain files in them.
class Unpacker {
 public:
  /// All but the first two may be empty.
  struct Calls {
    /// Tells how much of the outermost source has been read. Called from any thread.
    std::function<std::uint64_t()> packed_bytes;
    std::function<void(const Member&)> visit;
    std::function<void(Notice, const std::string& member)> notice;
    /// Takes the fault of a member that can be skipped alone. Without it, the fault is thrown.
    std::function<void(const InputError&)> skip;
    /// Gives the survey of the same input. The members that it shows to be replaced are left out.
    std::function<const TarSurvey&()> survey;
  };

  /// If `is_live`, a read of the source can wait without end. Otherwise up to `threads` decompress
  /// the blocks of a file.
  Unpacker(const ReadLimits& limits, bool is_live, unsigned threads, Calls calls);

  void unpack(const std::string& name, ByteSource& source) { unpack(name, source, 0, false); }
  /// Visits only the members that hard links stand for, under the names of the links.
  void unpack_links(const std::string& name, ByteSource& source, const TarSurvey& survey);
  /// Of all that has been unpacked.
  const TarSurvey& survey() const { return survey_; }

 private:
  class Meter;
  /// The members of a tar so far, by their paths.
  using Ordinals = std::unordered_map<std::string, std::uint64_t>;

  void unpack(const std::string& name, ByteSource& source, std::uint32_t depth, bool in_archive);
  void unpack_members(const std::string& name, Container& container, Packing packing,
                      std::uint32_t depth, bool in_archive);
  void follow_tar(Container::Entry& entry, const MemberPlace& place, Ordinals& ordinals);
  void unpack_linked(const MemberPlace& place, const std::string& member, ByteSource& content,
                     std::uint32_t depth);
  void notice(Notice kind, const std::string& member) const;

  const ReadLimits& limits_;
  bool is_live_;
  unsigned threads_;
  Calls calls_;
  std::atomic<std::uint64_t> unpacked_bytes_ = 0;
  TarSurvey survey_;
  /// During `unpack_links`: the names under which each member is wanted.
  std::map<MemberPlace, std::vector<std::string>> linked_;
};

}  // namespace coppice::xml
