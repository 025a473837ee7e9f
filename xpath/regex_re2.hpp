// A pattern, translated into RE2's syntax and compiled. RE2 runs all but a few searches, and
// regex.cpp passes those few to the other matchers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "xpath/regex_alphabet.hpp"
#include "xpath/regex_pattern.hpp"

namespace re2 {
class RE2;
}

namespace coppice::xpath {

/// What a pattern comes to when its counts are written out. The numbers may be vast.
struct PatternSize {
  static PatternSize of(const Pattern& pattern);

  double tokens = 0;
  double ranges = 0;  // in the sets that have many
  double count = 1;   // the greatest product of nested counts
};

/// Threads may share one.
class Re2Program {
 public:
  enum class Outcome : std::uint8_t { found, not_found, too_slow };

  /// Null if the pattern is too large for RE2. It must have no back-reference.
  static std::unique_ptr<const Re2Program> compile(const Pattern& pattern, const PatternSize& size);
  ~Re2Program();

  /// A text as `find` takes it. It has the same offsets, and is a view of `text` or of `buffer`.
  std::string_view prepared(std::string_view text, std::string& buffer) const {
    return alphabet_ ? alphabet_->reduced(text, buffer) : text;
  }
  /// Finds the first match from the offset `from` on, and as many of its groups as asked for. It
  /// declines a search that could keep the thread from a checkpoint for seconds.
  Outcome find(std::string_view text, std::size_t from, std::span<std::string_view> groups) const;

 private:
  bool is_long(std::size_t bytes) const;

  std::optional<Alphabet> alphabet_;
  std::unique_ptr<const re2::RE2> program_;
  double tokens_ = 0;
};

}  // namespace coppice::xpath
