#include "coordinator/tables/draft_spool.hpp"

#include "base/format.hpp"
#include "base/kernels/kernels.hpp"
#include "base/small_file.hpp"
#include "base/temporary_file.hpp"
#include "base/wire.hpp"

namespace coppice::coordinator {
namespace {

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

void DraftSpool::add(const storage::Draft& draft, storage::BlockPacker& packer) {
  const std::string bytes = wire::encode(packer.pack(encode_nodes(draft)), packer.pack(draft.text),
                                         packer.pack(draft.values));
  const Lock lock(mutex_);
  if (!write_all(file_.get(), bytes)) throw failure("write");
  extents_[draft.id] = {end_, bytes.size()};
  end_ += bytes.size();
}

storage::Draft DraftSpool::read(storage::SegmentId id) const {
  Lock lock(mutex_);
  const Extent extent = extents_.at(id);
  lock.unlock();
  std::string bytes(extent.size, '\0');
  if (!read_all_at(file_.get(), extent.offset, bytes)) throw failure("read");

  ByteReader in(bytes);
  storage::Draft draft{.id = id};
  std::string nodes;
  for (std::string* part : {&nodes, &draft.text, &draft.values}) {
    storage::unpack_block(in.string(), *part);
  }
  decode_nodes(nodes, draft);
  return draft;
}

std::size_t DraftSpool::size() const {
  const Lock lock(mutex_);
  return extents_.size();
}

Error DraftSpool::failure(std::string_view action) const {
  return errno_error(formatted("cannot {} a temporary file in {}", action, folder_.string()),
                     "It lies beside the output, or else in $TMPDIR, and takes about as much as "
                     "the XML does compressed.");
}

}  // namespace coppice::coordinator
