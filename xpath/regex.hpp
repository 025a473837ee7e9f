// The regular expressions of `matches`, `replace`, `tokenize` and `analyze-string`. This reads a
// pattern, and chooses a matcher for each search; README.md says how.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/regex_pattern.hpp"

namespace coppice::xpath {

class Re2Program;
class Simulation;

/// A search takes time linear in the text, unless the pattern has a back-reference or a vast count:
/// then it may throw `limit`. All other errors are `bad_query`. Threads may share one.
class Regex {
 public:
  /// The text of a match, and then of its groups. One that took no part has null for its data.
  using Groups = std::span<const std::string_view>;

  /// The second argument of `replace`, read for one pattern. In it `$N` is a group, and `\$` and
  /// `\\` are plain characters.
  class Replacement {
   public:
    Replacement(std::string_view text, const Regex& regex);

   private:
    friend class Regex;
    /// Plain text, and then maybe a group.
    struct Piece {
      std::string text;
      std::optional<std::size_t> group;
    };
    std::vector<Piece> pieces_{1};
    std::size_t last_group_ = 0;
  };

  /// `flags` holds any of s, m, i, x and q.
  Regex(std::string_view pattern, std::string_view flags,
        RegexDialect dialect = RegexDialect::xpath1);
  Regex(const Regex&) = delete;
  Regex& operator=(const Regex&) = delete;
  ~Regex();

  /// Whether any part of `text` matches.
  bool matches(std::string_view text) const;
  bool matches_empty() const { return matches_empty_; }

  /// The number of the last group inside this one, or its own. Group 0 is the whole pattern.
  std::size_t last_inner_group(std::size_t group) const { return pattern_.last_inner_group[group]; }

  /// Calls `visit` with each match in turn, and its groups up to `last_group`. The pattern must not
  /// match the empty string.
  void for_each_match(std::string_view text, std::size_t last_group,
                      const std::function<void(Groups)>& visit) const;

  /// Appends `text` to `out` with every match replaced. A pattern that matches the empty string is
  /// an error whatever the text.
  void replace(std::string_view text, const Replacement& replacement, std::string& out) const;
  void replace(std::string_view text, std::string_view replacement, std::string& out) const {
    replace(text, Replacement(replacement, *this), out);
  }

 private:
  class Searcher;

  Pattern pattern_;
  // The pattern has at most one of these three. With none, it is matched by backtracking.
  std::optional<std::string> literal_;
  std::unique_ptr<const Re2Program> re2_;
  std::unique_ptr<const Simulation> simulation_;
  bool has_line_anchors_ = false;  // XQuery's, which RE2 lacks
  bool matches_empty_ = false;
};

}  // namespace coppice::xpath
