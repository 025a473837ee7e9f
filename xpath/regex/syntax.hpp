// Translates a regular expression from XPath's syntax into RE2's. The two differ in their flags,
// their escapes and their character classes.
#pragma once

#include <string>
#include <string_view>

#include "base/error.hpp"

namespace coppice::xpath {

struct RegexFlags {
  bool dot_all = false;       // s
  bool multi_line = false;    // m
  bool ignore_case = false;   // i
  bool ignore_space = false;  // x
  bool quoted = false;        // q
};

RegexFlags parse_regex_flags(std::string_view flags);

/// An XPath pattern in RE2's syntax, with the same groups and every flag but `ignore_case` built
/// in. Leaves unbalanced parentheses and misplaced quantifiers for RE2 to find.
std::string to_re2_syntax(std::string_view pattern, const RegexFlags& flags);

inline constexpr std::string_view kEscapeHint =
    "Put a backslash before a special character to match it, or pass the flag 'q'.";

Error bad_pattern(std::string_view cause, std::string_view hint = kEscapeHint);

}  // namespace coppice::xpath
