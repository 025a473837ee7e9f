// The regular expressions of `matches` and `replace`. A pattern is translated from XPath's syntax
// (regex_syntax.hpp) and run by RE2.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace re2 {
class RE2;
}

namespace coppice::xpath {

/// A regular expression of XPath 2's `matches` and `replace`. A search takes time linear in the
/// text, which rules out back-references. Threads may share one. All errors are `bad_query`.
class Regex {
 public:
  /// `flags` holds any of s, m, i, x and q.
  Regex(std::string_view pattern, std::string_view flags);
  Regex(Regex&& other) noexcept;
  Regex& operator=(Regex&& other) noexcept;
  ~Regex();

  /// Whether any part of `text` matches.
  bool matches(std::string_view text) const;

  /// Appends `text` to `out` with every match replaced. In `replacement`, `$N` is a group, and `\$`
  /// and `\\` are plain characters. A malformed replacement, and a pattern that matches the empty
  /// string, are errors whatever the text.
  void replace(std::string_view text, std::string_view replacement, std::string& out) const;

 private:
  std::unique_ptr<const re2::RE2> program_;
  bool quoted_ = false;
  bool matches_empty_ = false;
};

}  // namespace coppice::xpath
