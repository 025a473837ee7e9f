// The scanner's part in lenient reading. A missing end tag, or a cut, shows only after the events
// that it would spoil, so this looks ahead for them and halts the `Dispatcher` in time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "xml/events/name_table.hpp"
#include "xml/repair/open_elements.hpp"
#include "xml/scanner/chunk.hpp"

namespace coppice::xml {

/// An element that ends within its chunk is sound, with all inside it. So only the few that do not
/// are searched, and only their children are compared with the `OpenElements`. It repairs nothing:
/// it halts in front of any start tag at which the `Mender` might.
class Lookout {
 public:
  /// Keeps the references for one run of the scanner.
  void start(Window& window, OpenElements& open, bool is_live);
  /// Says where the chunks come from: these bytes, or else the start of the window.
  void read_from(ByteStream* bytes) { bytes_ = bytes; }

  /// The start tags inside fewer elements than this must be admitted. It is 0 unless started.
  std::size_t watched_depth() const { return open_ != nullptr ? open_->depth() + 1 : 0; }

  /// Takes a start tag inside `depth` elements, or says why to halt in front of it.
  std::optional<Halt> admit(const Chunk& chunk, const ChunkToken& tag, const Spelling& name,
                            std::size_t depth) {
    if (&name != usual_name_ || depth != usual_depth_ || tag.names == kEveryNode) {
      return admit_other(chunk, tag, name, depth);
    }
    ++*siblings_;
    return std::nullopt;
  }
  /// Forgets the tag that was admitted last, since the scanner has halted there after all.
  void retract() { --*siblings_; }

 private:
  std::optional<Halt> admit_other(const Chunk& chunk, const ChunkToken& tag, const Spelling& name,
                                  std::size_t depth);
  std::optional<Finding> search(const Chunk& chunk, std::size_t offset, const Sought& sought,
                                bool may_wait);

  Window* window_ = nullptr;
  OpenElements* open_ = nullptr;
  ByteStream* bytes_ = nullptr;
  bool is_live_ = false;

  /// The last tag, if its element ended within its chunk. A sibling of its name needs no second
  /// look.
  const Spelling* usual_name_ = nullptr;
  std::size_t usual_depth_ = 0;
  std::uint64_t* siblings_ = nullptr;
};

}  // namespace coppice::xml
