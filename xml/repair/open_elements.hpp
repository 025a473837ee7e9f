// What lenient reading knows of the open elements: how each will end, and which children it has
// had. The scanner and the `Mender` share it, so that a repair does not depend on which of them
// read what.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xml/repair/end_search.hpp"

namespace coppice::xml {

/// The outermost of the open elements, as levels. Level 0 is the file, and level 1 the root. The
/// scanner leaves out any element that ends within its chunk, since that one is known to be sound.
class OpenElements {
 public:
  /// Deeper elements are not followed, which bounds the cost of looking ahead.
  static constexpr std::size_t kDeepest = 32;

  struct Child {
    std::string name;
    std::uint64_t count = 0;
  };
  struct Level {
    std::string name;
    Fate fate = Fate::unknown;
    bool leads_with_text = false;
    /// How many siblings before it had its name.
    std::uint64_t earlier = 0;
    std::vector<Child> children;
    /// Whether one of its children has been found to lack its end tag.
    bool has_unclosed_child = false;
  };

  /// A start tag suggests that the elements from `level` down have lost their end tags.
  struct Doubt {
    enum class Cause : std::uint8_t {
      namesake,    // it has the name of that element
      sibling,     // it has the name of an earlier sibling of that element
      after_text,  // it is the first child of that element, which started with text
    };
    std::size_t level = 0;
    Cause cause = Cause::namesake;
  };

  OpenElements() : levels_(kDeepest + 1) {}

  std::size_t depth() const { return depth_; }
  Level& operator[](std::size_t level) { return levels_[level]; }
  const Level& operator[](std::size_t level) const { return levels_[level]; }
  /// Forgets the levels below `depth`.
  void close_to(std::size_t depth) { depth_ = std::min(depth_, depth); }
  /// Adds a level, unless there are `kDeepest`.
  void open(std::string_view name, const Finding& finding, std::uint64_t earlier);

  /// How many children of this name the innermost level has had. The caller adds to it.
  std::uint64_t& children_named(std::string_view name);
  /// For the start tag of a child of the innermost level.
  std::optional<Doubt> doubt(std::string_view name) const;

  /// What to search for from inside the innermost level, to learn how `level` ends.
  Sought sought(std::size_t level) const;
  /// The same for a child of the innermost level, from just after its start tag.
  Sought sought_child(std::string_view name) const;

 private:
  std::vector<Level> levels_;
  std::size_t depth_ = 0;
  std::uint64_t uncounted_ = 0;  // stands in where a level has too many names to keep
};

}  // namespace coppice::xml
