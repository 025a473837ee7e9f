#include "xpath/regex/syntax.hpp"

#include <cstdint>
#include <optional>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/regex/character_class.hpp"

namespace coppice::xpath {
namespace {

constexpr int kMaxSubtractions = 16;
/// A class such as `\c` grows more than a hundredfold in translation.
constexpr std::size_t kMaxTranslatedBytes = std::size_t{16} << 20;

std::string plain(char32_t c) { return formatted(R"(\x{{{:X}}})", std::uint32_t{c}); }

/// The flag x: whitespace counts only inside character classes.
std::string without_spaces(std::string_view pattern) {
  std::string kept;
  int depth = 0;
  bool escaped = false;
  for (const char c : pattern) {
    if (depth <= 0 && is_space(c)) continue;
    kept += c;
    if (!escaped && c == '[') ++depth;
    if (!escaped && c == ']') --depth;
    escaped = !escaped && c == '\\';
  }
  return kept;
}

class PatternReader {
 public:
  PatternReader(std::string_view pattern, const RegexFlags& flags)
      : rest_(pattern), flags_(flags) {}

  std::string translate() {
    std::string out = flags_.multi_line ? "(?m)" : "";
    if (!flags_.quoted && rest_.find_first_of("*+?{") == 0) {
      throw bad_pattern("it starts with a quantifier");
    }
    while (!rest_.empty()) {
      out += flags_.quoted ? plain(take()) : read_element();
      if (out.size() > kMaxTranslatedBytes) throw bad_pattern("it is too large", "Shorten it.");
    }
    return out;
  }

 private:
  struct Bracket {
    CharacterClass set;
    bool negated = false;
  };

  bool accept(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  char32_t take() {
    if (rest_.empty()) throw bad_pattern("it ends inside a character class or an escape");
    std::size_t length = 0;
    const char32_t c = next_code_point(rest_, length);
    rest_.remove_prefix(length);
    return c;
  }

  std::string read_element() {
    if (accept(".")) return flags_.dot_all ? "(?s:.)" : R"([^\n\r])";
    if (accept("(?:")) return "(?:";
    if (accept("(?")) {
      throw bad_pattern("look-around, named groups and inline flags are not supported",
                        "Pass flags as the last argument; join conditions with 'and' and not().");
    }
    if (accept("{")) return read_quantity();
    if (accept("[")) {
      const Bracket bracket = read_bracket(0);
      return bracket.set.to_re2_syntax(bracket.negated);
    }
    if (const auto set = read_class_escape()) return set->to_re2_syntax();
    if (rest_.front() == ']' || rest_.front() == '}') {
      throw bad_pattern(formatted("'{}' closes nothing", rest_.front()));
    }
    constexpr std::string_view kSameInBoth = "()|*+?^$";
    if (kSameInBoth.find(rest_.front()) != std::string_view::npos) {
      return {static_cast<char>(take())};
    }
    return plain(read_character());
  }

  /// Digits without leading zeros, with which RE2 would take a quantifier for plain text.
  std::string read_count() {
    std::string digits;
    while (!rest_.empty() && is_digit(rest_.front())) {
      if (digits == "0") digits.clear();
      digits += static_cast<char>(take());
    }
    if (digits.size() > 4) throw bad_pattern("a count is too large", "The limit is 1000.");
    return digits;
  }

  std::string read_quantity() {
    const std::string least = read_count();
    const std::string most = accept(",") ? read_count() : least;
    if (least.empty() || !accept("}")) throw bad_pattern("'{' must start {n}, {n,} or {n,m}");
    return formatted("{{{},{}}}", least, most);
  }

  /// One character, plain or escaped.
  char32_t read_character() {
    if (!accept("\\")) return take();
    if (accept("n")) return '\n';
    if (accept("r")) return '\r';
    if (accept("t")) return '\t';
    const std::string_view start = rest_;
    const char32_t c = take();
    if (c >= '1' && c <= '9') {
      throw bad_pattern("back-references are not supported, since matching takes linear time",
                        "Extract the parts with replace() and compare them.");
    }
    const bool alphanumeric = c == '0' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (alphanumeric || c >= 0x80) {
      throw bad_pattern(
          formatted("'\\{}' is not an escape", start.substr(0, start.size() - rest_.size())),
          R"(XPath has \n \r \t \d \s \w \i \c \p{...}, and capitals to negate the classes.)");
    }
    return c;
  }

  /// An escape that stands for a set, if one comes next.
  std::optional<CharacterClass> read_class_escape() {
    if (rest_.size() < 2 || rest_.front() != '\\') return std::nullopt;
    const char letter = rest_[1];
    if (letter != 'p' && letter != 'P') {
      std::optional<CharacterClass> set = CharacterClass::escape(letter);
      if (set) rest_.remove_prefix(2);
      return set;
    }
    rest_.remove_prefix(2);
    std::optional<CharacterClass> set;
    if (const std::size_t end = rest_.find('}'); end != std::string_view::npos && accept("{")) {
      set = CharacterClass::property(rest_.substr(0, end - 1));
      rest_.remove_prefix(end);
    }
    if (!set) {
      throw bad_pattern(formatted("'\\{}' names no Unicode category or block", letter),
                        R"(Write a category as \p{Lu}, and a block as \p{IsCyrillic}.)");
    }
    return letter == 'P' ? set->complement() : *set;
  }

  /// What follows a '[', through its ']'.
  Bracket read_bracket(int depth) {
    if (depth > kMaxSubtractions) throw bad_pattern("classes nest too deeply", "Simplify them.");
    Bracket bracket{.negated = accept("^")};
    do {
      read_bracket_item(bracket.set);
    } while (!rest_.starts_with(']') && !rest_.starts_with("-["));
    if (accept("-[")) {
      // RE2 has no subtraction, so A minus B is written as the complement of (not A, or B).
      const Bracket removed = read_bracket(depth + 1);
      CharacterClass outside = bracket.negated ? bracket.set : bracket.set.complement();
      outside.add(removed.negated ? removed.set.complement() : removed.set);
      bracket = {.set = outside.complement()};
    }
    if (!accept("]")) throw bad_pattern("a subtraction must end its character class");
    return bracket;
  }

  void read_bracket_item(CharacterClass& set) {
    if (rest_.starts_with('[') || rest_.starts_with(']')) {
      throw bad_pattern("a character class is empty or holds a bare '['");
    }
    if (const auto escaped = read_class_escape()) {
      set.add(*escaped);
      return;
    }
    const char32_t first = read_character();
    const bool is_range = !rest_.starts_with("-[") && !rest_.starts_with("-]") && accept("-");
    const char32_t last = is_range ? read_character() : first;
    if (last < first) throw bad_pattern("a range runs backwards", "Swap its ends.");
    set.add({first, last});
  }

  std::string_view rest_;
  RegexFlags flags_;
};

}  // namespace

RegexFlags parse_regex_flags(std::string_view flags) {
  RegexFlags parsed;
  for (const char flag : flags) {
    switch (flag) {
      case 's': parsed.dot_all = true; break;
      case 'm': parsed.multi_line = true; break;
      case 'i': parsed.ignore_case = true; break;
      case 'x': parsed.ignore_space = true; break;
      case 'q': parsed.quoted = true; break;
      default:
        throw Error(ErrorCode::bad_query, "unknown flag for a regular expression",
                    "The flags are s, m, i, x and q.");
    }
  }
  return parsed;
}

std::string to_re2_syntax(std::string_view pattern, const RegexFlags& flags) {
  if (!flags.ignore_space || flags.quoted) return PatternReader(pattern, flags).translate();
  return PatternReader(without_spaces(pattern), flags).translate();
}

Error bad_pattern(std::string_view cause, std::string_view hint) {
  return {ErrorCode::bad_query, formatted("bad regular expression: {}", cause), std::string(hint)};
}

}  // namespace coppice::xpath
