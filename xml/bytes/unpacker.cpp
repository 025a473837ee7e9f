#include "xml/bytes/unpacker.hpp"

#include <algorithm>
#include <utility>

#include "base/format.hpp"
#include "xml/bytes/archive.hpp"
#include "xml/bytes/decompressor.hpp"
#include "xml/bytes/read_ahead.hpp"
#include "xml/bytes/zip.hpp"
#include "xml/input.hpp"
#include "xml/input_error.hpp"

namespace coppice::xml {
namespace {

/// Any file may unpack to this much, however small it is.
constexpr std::uint64_t kFreeBytes = std::uint64_t{64} << 20;

using EntryKind = Container::Entry::Kind;

std::unique_ptr<Container> open_container(Packing packing, ByteStream& bytes,
                                          const std::string& name, unsigned threads) {
  if (packing == Packing::zip) return open_zip(bytes, name);
  if (packing == Packing::tar || packing == Packing::seven_zip)
    return open_archive(packing, bytes, name);
  return open_decompressor(packing, bytes, name, threads);
}

}  // namespace

/// Holds what all the decompressors of one input produce to the compression ratio.
class Unpacker::Meter final : public ByteSource {
 public:
  Meter(Unpacker& unpacker, ByteSource& source, const std::string& name)
      : unpacker_(unpacker), source_(source), name_(name) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = source_.read(buffer);
    const std::uint64_t ratio = unpacker_.limits_.compression_ratio;
    const std::uint64_t unpacked = unpacker_.unpacked_bytes_ += count;
    if (unpacked > kFreeBytes + ratio * unpacker_.calls_.packed_bytes()) {
      throw InputError(ErrorCode::limit,
                       formatted("{}: unpacks to more than {} times its size", name_, ratio),
                       "if the file is trusted, raise --max-compression-ratio");
    }
    return count;
  }

 private:
  Unpacker& unpacker_;
  ByteSource& source_;
  const std::string& name_;
};

Unpacker::Unpacker(const ReadLimits& limits, bool is_live, unsigned threads, Calls calls)
    : limits_(limits),
      is_live_(is_live),
      threads_(is_live ? 1 : threads),
      calls_(std::move(calls)) {}

void Unpacker::unpack_links(const std::string& name, ByteSource& source, const TarSurvey& survey) {
  for (const auto& [link, place] : survey.links) linked_[place].push_back(link);
  unpack(name, source);
}

void Unpacker::unpack(const std::string& name, ByteSource& source, std::uint32_t depth,
                      bool in_archive) {
  ByteStream bytes(source);
  const Packing packing = detect_packing(bytes, is_live_);
  if (packing == Packing::none) {
    if (linked_.empty()) calls_.visit({name, bytes, in_archive});
    return;
  }
  if (depth == limits_.container_depth) {
    throw InputError(ErrorCode::limit,
                     formatted("{}: archives are nested more than {} deep", name, depth),
                     "unpack the outer ones first, or raise --max-container-depth");
  }

  const std::unique_ptr<Container> container = open_container(packing, bytes, name, threads_);
  unpack_members(name, *container, packing, depth + 1, in_archive);
  if (container->has_foreign_tail()) notice(Notice::trailing_bytes, name);
  // The checksum of a compressed stream comes after the end of the archive in it.
  while (packing != Packing::seven_zip && !bytes.take().empty()) {
  }
}

void Unpacker::unpack_members(const std::string& name, Container& container, Packing packing,
                              std::uint32_t depth, bool in_archive) {
  Ordinals ordinals;
  for (MemberPlace place{name}; std::optional<Container::Entry> entry = container.next_member();
       ++place.ordinal) {
    const std::string member = entry->path.empty() ? name : name + '/' + name_of_path(entry->path);
    if (packing == Packing::tar) follow_tar(*entry, place, ordinals);
    if (entry->kind == EntryKind::symbolic_link) notice(Notice::symbolic_link, member);
    if (entry->kind == EntryKind::older_version) notice(Notice::older_member_skipped, member);
    if (entry->kind != EntryKind::file) continue;

    Meter meter(*this, container, member);
    ReadAhead ahead(meter);
    ByteSource& content =
        packing == Packing::tar || is_live_ ? meter : static_cast<ByteSource&>(ahead);
    try {
      if (linked_.empty() || entry->path.empty()) {
        unpack(member, content, depth, in_archive || !entry->path.empty());
      } else {
        unpack_linked(place, member, content, depth);
      }
    } catch (const InputError& error) {
      if (!calls_.skip || !container.survives_faults() || error.code() == ErrorCode::limit) throw;
      calls_.skip(error);
    }
  }
}

/// Adds an entry to the survey, and marks it if an earlier survey has found it replaced.
void Unpacker::follow_tar(Container::Entry& entry, const MemberPlace& place, Ordinals& ordinals) {
  const std::string path = name_of_path(entry.path);
  const std::string member = place.archive + '/' + path;
  std::optional<MemberPlace> linked;
  if (entry.kind == EntryKind::hard_link) {
    // Where a file was named twice, tar stores the second as a link to the first.
    const std::string target = name_of_path(entry.target);
    if (target == path) return;
    if (const auto found = ordinals.find(target); found != ordinals.end()) {
      linked = {place.archive, found->second};
    } else if (const auto link = survey_.links.find(place.archive + '/' + target);
               link != survey_.links.end()) {
      linked = link->second;
    } else {
      notice(Notice::unread_hard_link, member);
    }
  }
  survey_.links.erase(member);
  if (linked) survey_.links.emplace(member, std::move(*linked));
  if (const auto older = ordinals.extract(path)) {
    survey_.replaced.insert({place.archive, older.mapped()});
    if (!calls_.survey) notice(Notice::older_member_read, member);
  }
  if (entry.kind != EntryKind::file) return;
  ordinals.emplace(path, place.ordinal);
  if (calls_.survey && calls_.survey().replaced.contains(place))
    entry.kind = EntryKind::older_version;
}

void Unpacker::unpack_linked(const MemberPlace& place, const std::string& member,
                             ByteSource& content, std::uint32_t depth) {
  const auto found = linked_.find(place);
  if (found == linked_.end()) {
    const auto inner = linked_.lower_bound({member});
    if (inner != linked_.end() && inner->first.archive.starts_with(member))
      unpack(member, content, depth, true);
    return;
  }
  // Everything inside a linked member is wanted.
  const std::vector<std::string> names = found->second;
  auto others = std::exchange(linked_, {});
  ByteStream bytes(content);
  for (const std::string& link : names) {
    PeekingSource copy(bytes);
    unpack(link, names.size() == 1 ? content : copy, depth, true);
  }
  linked_ = std::move(others);
}

void Unpacker::notice(Notice kind, const std::string& member) const {
  if (calls_.notice) calls_.notice(kind, member);
}

}  // namespace coppice::xml
