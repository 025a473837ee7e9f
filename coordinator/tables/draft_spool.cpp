#include "coordinator/tables/draft_spool.hpp"

#include <zstd.h>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "base/kernels/kernels.hpp"
#include "base/small_file.hpp"
#include "base/temporary_file.hpp"
#include "base/wire.hpp"

namespace coppice::coordinator {
namespace {

/// The spool is soon deleted, so speed counts for more than size.
constexpr int kSpoolCompressionLevel = -2;

void put_compressed(std::string& out, std::string_view bytes) {
  const std::size_t room = ZSTD_compressBound(bytes.size());
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  const std::size_t size =
      ZSTD_compress(packed.get(), room, bytes.data(), bytes.size(), kSpoolCompressionLevel);
  COPPICE_ASSERT(ZSTD_isError(size) == 0);
  put_varint(out, bytes.size());
  put_string(out, {packed.get(), size});
}

std::string take_compressed(ByteReader& in) {
  std::string bytes(in.varint(), '\0');
  const std::string_view packed = in.string();
  ByteReader::require(ZSTD_decompress(bytes.data(), bytes.size(), packed.data(), packed.size()) ==
                      bytes.size());
  return bytes;
}

void put_varints(std::string& out, std::span<const std::uint32_t> numbers) {
  constexpr std::size_t kLongest = 5;
  const std::size_t start = out.size();
  out.resize(start + numbers.size() * kLongest);
  char* next = out.data() + start;
  for (std::uint32_t number : numbers) {
    for (; number >= 0x80; number >>= 7) *next++ = static_cast<char>(number | 0x80);
    *next++ = static_cast<char>(number);
  }
  out.resize(next - out.data());
}

/// All of a draft but its characters.
std::string encode_nodes(const storage::Draft& draft) {
  std::string out =
      wire::encode(draft.spine.first_label, draft.spine.inherited, draft.spine.open,
                   draft.paths.size(), draft.node_paths.size(), draft.document_names.size());
  std::string document;
  for (std::uint32_t ordinal = 0; ordinal < draft.document_names.size(); ++ordinal) {
    draft.document_names.get(ordinal, document);
    put_string(out, document);
  }
  for (storage::PathId id = 1; id < draft.paths.size(); ++id) {
    const storage::NodeName& name = draft.paths.name_of(id);
    out += wire::encode(draft.paths[id].parent, draft.paths[id].kind, draft.paths[id].is_id,
                        name.qualified, name.uri);
  }
  put_varints(out, draft.node_paths);
  put_varints(out, draft.lengths);
  return out;
}

void decode_nodes(std::string_view bytes, storage::Draft& draft) {
  ByteReader in(bytes);
  wire::get(in, draft.spine.first_label);
  wire::get(in, draft.spine.inherited);
  wire::get(in, draft.spine.open);
  const std::uint64_t paths = in.varint();
  draft.node_paths.resize(in.count());
  draft.lengths.resize(draft.node_paths.size());
  for (std::size_t left = in.count(); left > 0; --left) draft.document_names.add(in.string());
  // Paths are numbered as they are added, so each gets the number that it had.
  for (std::uint64_t id = 1; id < paths; ++id) {
    const storage::PathId parent = in.varint_below(id);
    const auto kind = wire::take<storage::NodeKind>(in);
    const auto is_id = wire::take<bool>(in);
    const std::string_view qualified = in.string();
    draft.paths.child(parent, kind, draft.paths.intern(qualified, in.string()), is_id);
  }
  kernels().decode_varints(kernels().decode_varints(in.rest(), draft.node_paths), draft.lengths);
}

}  // namespace

DraftSpool::DraftSpool(std::filesystem::path folder)
    : folder_(std::move(folder)), file_(open_nameless_file(folder_)) {
  if (!file_) throw failure("create");
}

void DraftSpool::add(const storage::Draft& draft) {
  std::string bytes;
  put_compressed(bytes, encode_nodes(draft));
  put_compressed(bytes, draft.text);
  put_compressed(bytes, draft.values);
  write_part(draft.id, &Entry::draft, bytes);
}

void DraftSpool::add_profile(storage::SegmentId id, const EarlyProfile& profile) {
  write_part(id, &Entry::profile, wire::encode(profile));
}

storage::Draft DraftSpool::read(storage::SegmentId id) const {
  const std::string bytes = read_part(id, &Entry::draft);
  ByteReader in(bytes);
  storage::Draft draft{.id = id};
  decode_nodes(take_compressed(in), draft);
  draft.text = take_compressed(in);
  draft.values = take_compressed(in);
  return draft;
}

EarlyProfile DraftSpool::read_profile(storage::SegmentId id) const {
  const std::string bytes = read_part(id, &Entry::profile);
  return bytes.empty() ? EarlyProfile() : wire::decode<EarlyProfile>(bytes);
}

std::size_t DraftSpool::size() const {
  const Lock lock(mutex_);
  return entries_.size();
}

void DraftSpool::write_part(storage::SegmentId id, Extent Entry::*part, std::string_view bytes) {
  const Lock lock(mutex_);
  if (!write_all(file_.get(), bytes)) throw failure("write");
  entries_[id].*part = {end_, bytes.size()};
  end_ += bytes.size();
}

std::string DraftSpool::read_part(storage::SegmentId id, Extent Entry::*part) const {
  Lock lock(mutex_);
  const Extent extent = entries_.at(id).*part;
  lock.unlock();
  std::string bytes(extent.size, '\0');
  if (!read_all_at(file_.get(), extent.offset, bytes)) throw failure("read");
  return bytes;
}

Error DraftSpool::failure(std::string_view action) const {
  return errno_error(
      formatted("cannot {} a temporary file in {}", action, folder_.string()),
      "It lies beside the output, or else in $TMPDIR, and takes up to half as much as the XML.");
}

}  // namespace coppice::coordinator
