#include "xml/scanner/lookout.hpp"

#include "base/kernels/kernels.hpp"

namespace coppice::xml {

void Lookout::start(Window& window, OpenElements& open, bool is_live) {
  window_ = &window;
  open_ = &open;
  is_live_ = is_live;
  usual_name_ = nullptr;
}

std::optional<Halt> Lookout::admit_other(const Chunk& chunk, const ChunkToken& tag,
                                         const Spelling& name, std::size_t depth) {
  OpenElements& open = *open_;
  open.close_to(depth);
  usual_name_ = nullptr;
  if (const std::optional<OpenElements::Doubt> doubt = open.doubt(name.qualified)) {
    if (open[doubt->level].fate != Fate::unknown) return Halt::needs_xerces;
    const std::optional<Finding> finding =
        search(chunk, tag.begin, open.sought(doubt->level), !is_live_);
    if (!finding) return Halt::needs_room;
    if (finding->fate != Fate::ends) return Halt::needs_xerces;
    open[doubt->level].fate = Fate::ends;
  }
  siblings_ = &open.children_named(name.qualified);
  if (tag.names != kEveryNode) {
    usual_name_ = &name;
    usual_depth_ = depth;
  } else if (depth == 0) {
    open.open(name.qualified, {}, *siblings_);
  } else if (depth < OpenElements::kDeepest) {
    // A live pipe is awaited only for a record, which an element that does not repeat may not be.
    const std::optional<Finding> finding =
        search(chunk, tag.end, open.sought_child(name.qualified), !is_live_ || *siblings_ > 0);
    if (!finding) return Halt::needs_room;
    if (finding->fate == Fate::unclosed || finding->fate == Fate::cut) return Halt::needs_xerces;
    open.open(name.qualified, *finding, *siblings_);
  }
  ++*siblings_;
  return std::nullopt;
}

/// As `search_near`, from an offset in the chunk. Returns nothing if the buffer is too full.
std::optional<Finding> Lookout::search(const Chunk& chunk, std::size_t offset, const Sought& sought,
                                       bool may_wait) {
  if (bytes_ == nullptr) {
    const std::size_t index = kernels().text.measure(chunk.text.substr(0, offset)).utf16_units;
    return search_near(*window_, index, sought, may_wait);
  }
  const auto start = static_cast<std::size_t>(chunk.text.data() + offset - bytes_->peek(0).data());
  EndSearch<char> ahead(sought);
  for (std::size_t read = 0;;) {
    const std::string_view text = bytes_->peek(0).substr(start, kNearBytes);
    read += ahead.feed(text.substr(read));
    if (ahead.is_done() || text.size() == kNearBytes) return ahead.finding(Fate::distant);
    if (bytes_->is_full()) return std::nullopt;
    if (!may_wait && !bytes_->is_ready()) return ahead.finding(Fate::unknown);
    if (!bytes_->read_ahead(ByteStream::kCapacity)) return ahead.finding(Fate::cut);
  }
}

}  // namespace coppice::xml
