// Matches a pattern by following all its alternatives at once, a character at a time. That takes
// linear time and can be interrupted, so it serves the searches that RE2 cannot take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "xpath/regex_pattern.hpp"

namespace coppice::xpath {

/// A nondeterministic automaton, with the pattern's counts written out. Threads may share one.
class Simulation {
 public:
  /// The pattern must have no back-reference, and must outlive this.
  explicit Simulation(const Pattern& pattern);

  /// Finds the first match from the offset `from` on, and as many of its groups as asked for.
  bool find(std::string_view text, std::size_t from, std::span<std::string_view> groups) const;

 private:
  struct Instruction {
    enum class Kind : std::uint8_t { set, anchor, save, jump, fork, match };
    Kind kind;
    /// A set's index, an anchor's kind, or the slot for a group's start or end. For a jump it is
    /// the distance, and for a fork that of the preferred way.
    std::int32_t value = 0;
    std::int32_t other = 0;  // the distance of a fork's second way
  };
  using Code = std::vector<Instruction>;
  class Search;

  static Code group_code(std::span<const Code> alternatives, std::size_t group);
  static void append_repeated(const Code& part, const Quantifier& quantifier, Code& code);

  const Pattern& pattern_;
  Code code_;
};

}  // namespace coppice::xpath
