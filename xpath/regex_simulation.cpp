#include "xpath/regex_simulation.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "base/supervision.hpp"

namespace coppice::xpath {

/// The state of one search. A path is one way through the code, with the offsets that it has saved.
class Simulation::Search {
 public:
  Search(const Simulation& automaton, std::string_view text, std::size_t groups)
      : pattern_(automaton.pattern_),
        code_(automaton.code_),
        text_(text),
        is_visited_(code_.size()),
        slots_(2 * groups) {}

  bool run(std::size_t at, std::span<std::string_view> groups) {
    const bool is_anchored = pattern_.tokens[0].next == pattern_.tokens[0].partner &&
                             pattern_.tokens[1].kind == PatternToken::Kind::start_anchor &&
                             !pattern_.flags.multi_line;
    bool is_found = false;
    Paths paths;
    while (true) {
      if (!is_found) {
        std::ranges::fill(slots_, kUnset);
        follow(0, at);
      }
      std::swap(paths, next_);
      next_.places.clear();
      next_.slots.clear();
      checkpoint_after(visited_.size() + paths.slots.size());
      for (const std::int32_t place : visited_)
        is_visited_[static_cast<std::size_t>(place)] = false;
      visited_.clear();
      if (paths.places.empty() && (is_found || is_anchored)) return is_found;
      const bool is_last = at == text_.size();
      const char32_t c = is_last ? kLastCodePoint + 1 : next_code_point(text_, at);
      is_found |= advance(paths, c, at, groups);
      if (is_last || (is_found && groups.empty())) return is_found;
    }
  }

 private:
  using Kind = Instruction::Kind;
  static constexpr std::size_t kUnset = SIZE_MAX;

  /// The paths that wait for one character, from the most preferred on.
  struct Paths {
    std::vector<std::int32_t> places;
    std::vector<std::size_t> slots;
  };
  /// Work that `follow` has put off: a place to visit, or, with no place, a slot to restore.
  struct Postponed {
    std::int32_t place = -1;
    std::size_t slot = 0;
    std::size_t offset = 0;
  };

  /// Moves the paths that take `c` to the offset after it. Returns whether one had matched before
  /// it; the less preferred ones then end.
  bool advance(const Paths& paths, char32_t c, std::size_t after,
               std::span<std::string_view> groups) {
    for (std::size_t path = 0; path < paths.places.size(); ++path) {
      const Instruction& step = code_[static_cast<std::size_t>(paths.places[path])];
      const auto saved = std::span(paths.slots).subspan(path * slots_.size(), slots_.size());
      if (step.kind == Kind::match) {
        for (std::size_t group = 0; group < groups.size(); ++group) {
          const std::size_t start = saved[2 * group];
          groups[group] = start == kUnset ? std::string_view{}
                                          : text_.substr(start, saved[2 * group + 1] - start);
        }
        return true;
      }
      if (!pattern_.sets[static_cast<std::size_t>(step.value)].contains(c)) continue;
      std::ranges::copy(saved, slots_.begin());
      follow(paths.places[path] + 1, after);
    }
    return false;
  }

  /// Adds to `next_` every path that goes on from `first` without taking a character.
  void follow(std::int32_t first, std::size_t at) {
    postponed_.push_back({first});
    while (!postponed_.empty()) {
      const auto [place, slot, offset] = postponed_.back();
      postponed_.pop_back();
      if (place < 0) {
        slots_[slot] = offset;
      } else if (!is_visited_[static_cast<std::size_t>(place)]) {
        visit(place, at);
      }
    }
  }

  void visit(std::int32_t place, std::size_t at) {
    is_visited_[static_cast<std::size_t>(place)] = true;
    visited_.push_back(place);
    const Instruction& step = code_[static_cast<std::size_t>(place)];
    switch (step.kind) {
      case Kind::fork: postponed_.push_back({place + step.other}); [[fallthrough]];
      case Kind::jump: postponed_.push_back({place + step.value}); break;
      case Kind::anchor:
        if (pattern_.anchor_holds(static_cast<PatternToken::Kind>(step.value), text_, at))
          postponed_.push_back({place + 1});
        break;
      case Kind::save:
        if (const auto slot = static_cast<std::size_t>(step.value); slot < slots_.size()) {
          postponed_.push_back({.slot = slot, .offset = std::exchange(slots_[slot], at)});
        }
        postponed_.push_back({place + 1});
        break;
      default:
        next_.places.push_back(place);
        next_.slots.insert(next_.slots.end(), slots_.begin(), slots_.end());
    }
  }

  const Pattern& pattern_;
  const Code& code_;
  std::string_view text_;
  std::vector<bool> is_visited_;  // at the offset of `next_`
  std::vector<std::int32_t> visited_;
  std::vector<std::size_t> slots_;  // of the path that is being followed
  std::vector<Postponed> postponed_;
  Paths next_;
};

Simulation::Simulation(const Pattern& pattern) : pattern_(pattern) {
  using Kind = PatternToken::Kind;
  std::vector<std::vector<Code>> open(1, {Code()});  // the alternatives of each open group
  for (const PatternToken& token : pattern.tokens) {
    COPPICE_ASSERT(token.kind != Kind::back_reference);
    if (token.kind == Kind::open) {
      open.emplace_back(1);
    } else if (token.kind == Kind::bar) {
      open.back().emplace_back();
    } else if (token.kind == Kind::close) {
      const PatternToken& start = pattern.tokens[token.partner];
      const Code group = group_code(open.back(), start.value);
      open.pop_back();
      append_repeated(group, start.quantifier, open.back().back());
    } else if (token.kind == Kind::set) {
      append_repeated({{Instruction::Kind::set, static_cast<std::int32_t>(token.value)}},
                      token.quantifier, open.back().back());
    } else {
      open.back().back().push_back(
          {Instruction::Kind::anchor, static_cast<std::int32_t>(token.kind)});
    }
  }
  code_ = std::move(open.front().front());
  code_.push_back({Instruction::Kind::match});
}

Simulation::Code Simulation::group_code(std::span<const Code> alternatives, std::size_t group) {
  using Kind = Instruction::Kind;
  const bool captures = group != PatternToken::kNoGroup;
  Code code;
  if (captures) code.push_back({Kind::save, static_cast<std::int32_t>(2 * group)});
  std::vector<std::size_t> exits;
  exits.reserve(alternatives.size());
  for (const Code& alternative : alternatives.first(alternatives.size() - 1)) {
    code.push_back({Kind::fork, 1, static_cast<std::int32_t>(alternative.size()) + 2});
    code.insert(code.end(), alternative.begin(), alternative.end());
    exits.push_back(code.size());
    code.push_back({Kind::jump});
  }
  code.insert(code.end(), alternatives.back().begin(), alternatives.back().end());
  for (const std::size_t exit : exits)
    code[exit].value = static_cast<std::int32_t>(code.size() - exit);
  if (captures) code.push_back({Kind::save, static_cast<std::int32_t>(2 * group + 1)});
  return code;
}

void Simulation::append_repeated(const Code& part, const Quantifier& quantifier, Code& code) {
  const auto size = static_cast<std::int32_t>(part.size());
  const auto append_part = [&] {
    checkpoint_after(1 + part.size());
    code.insert(code.end(), part.begin(), part.end());
  };
  const auto append_fork = [&](std::int32_t again, std::int32_t onwards) {
    if (quantifier.is_lazy) std::swap(again, onwards);
    code.push_back({Instruction::Kind::fork, again, onwards});
  };
  for (std::uint32_t copy = 0; copy < quantifier.least; ++copy) append_part();
  if (quantifier.most != Quantifier::kUnbounded) {
    for (auto left = static_cast<std::int32_t>(quantifier.most - quantifier.least); left > 0;
         --left) {
      append_fork(1, left * (size + 1));
      append_part();
    }
    return;
  }
  if (quantifier.least == 0) {
    append_fork(1, size + 2);
    append_part();
  }
  append_fork(-size, 1);
}

bool Simulation::find(std::string_view text, std::size_t from,
                      std::span<std::string_view> groups) const {
  return Search(*this, text, groups.size()).run(from, groups);
}

}  // namespace coppice::xpath
