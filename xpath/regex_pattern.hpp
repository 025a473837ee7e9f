// A regular expression as regex_syntax.hpp has read it, and as every matcher takes it. It is a flat
// list of tokens, so that no depth of parentheses can exhaust the stack.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "xpath/character_class.hpp"

namespace coppice::xpath {

/// XPath 1.0's dialect has no back-references, lets a backslash precede any punctuation, and with
/// the flag m sees an empty line after a text's last newline.
enum class RegexDialect : std::uint8_t { xpath1, xquery };

struct RegexFlags {
  bool dot_all = false;       // s
  bool multi_line = false;    // m
  bool ignore_case = false;   // i
  bool ignore_space = false;  // x
  bool quoted = false;        // q
};

struct Quantifier {
  static constexpr std::uint32_t kUnbounded = UINT32_MAX;
  std::uint32_t least = 1;
  std::uint32_t most = 1;
  bool is_lazy = false;

  bool is_once() const { return least == 1 && most == 1; }
};

struct PatternToken {
  enum class Kind : std::uint8_t {
    set,
    start_anchor,
    end_anchor,
    back_reference,
    open,
    bar,
    close
  };
  static constexpr std::size_t kNoGroup = SIZE_MAX;

  Kind kind;
  /// A set's index, or the group's number for an `open` and a back-reference.
  std::size_t value = 0;
  /// Only an `open` has one, and a set if it is not lazy.
  Quantifier quantifier;
  /// Of an `open` and a `bar`: the `bar` or `close` that ends the alternative after it.
  std::size_t next = 0;
  /// Of an `open` and a `bar`, their `close`; and of a `close`, its `open`.
  std::size_t partner = 0;
};

struct Pattern {
  bool has(PatternToken::Kind kind) const {
    return std::ranges::find(tokens, kind, &PatternToken::kind) != tokens.end();
  }

  /// Whether `^` or `$` holds at a byte offset.
  bool anchor_holds(PatternToken::Kind anchor, std::string_view text, std::size_t at) const {
    const bool is_start = anchor == PatternToken::Kind::start_anchor;
    if (!flags.multi_line) return at == (is_start ? 0 : text.size());
    if (at == text.size() && text.ends_with('\n')) return dialect == RegexDialect::xpath1;
    return is_start ? at == 0 || text[at - 1] == '\n' : at == text.size() || text[at] == '\n';
  }

  /// The first and the last are the parentheses of group 0, which is the whole match.
  std::vector<PatternToken> tokens;
  std::vector<CharacterClass> sets;
  /// For each group, the number of the last group inside it, or its own.
  std::vector<std::size_t> last_inner_group;
  RegexFlags flags;
  RegexDialect dialect = RegexDialect::xpath1;
};

}  // namespace coppice::xpath
