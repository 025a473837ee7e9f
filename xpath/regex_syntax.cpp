#include "xpath/regex_syntax.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"

namespace coppice::xpath {
namespace {

constexpr int kMaxSubtractions = 16;
constexpr std::size_t kMaxPatternTokens = std::size_t{4} << 20;

Error bad_pattern(
    std::string_view cause,
    std::string_view hint =
        "Put a backslash before a special character to match it, or pass the flag 'q'.") {
  return {ErrorCode::bad_query, formatted("bad regular expression: {}", cause), std::string{hint}};
}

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
  PatternReader(std::string_view text, const RegexFlags& flags, RegexDialect dialect)
      : rest_(text), pattern_{.flags = flags, .dialect = dialect} {}

  Pattern read() {
    open_group(true);
    while (!rest_.empty()) {
      checkpoint_after(1);
      if (pattern_.flags.quoted) {
        add_character(take());
      } else {
        read_element();
      }
      if (pattern_.tokens.size() > kMaxPatternTokens)
        throw bad_pattern("it is too large", "Shorten it.");
    }
    if (open_.size() > 1) throw bad_pattern("missing )");
    close_group();
    return std::move(pattern_);
  }

 private:
  using Kind = PatternToken::Kind;
  static constexpr std::size_t kStillOpen = SIZE_MAX;

  struct OpenGroup {
    std::size_t open;
    std::size_t alternative;  // the `open` or the `bar` that starts its latest alternative
  };

  bool is_strict() const { return pattern_.dialect == RegexDialect::xquery; }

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

  void read_element() {
    if (const std::optional<Quantifier> quantifier = read_quantifier())
      return quantify(*quantifier);
    const std::string_view start = rest_;
    if (accept(".")) {
      const CharacterClass line_ends({{'\n', '\n'}, {'\r', '\r'}});
      add_set((pattern_.flags.dot_all ? CharacterClass() : line_ends).complement());
    } else if (accept("(?:")) {
      open_group(false);
    } else if (accept("(?")) {
      throw bad_pattern("look-around, named groups and inline flags are not supported",
                        "Pass flags as the last argument; join conditions with 'and' and not().");
    } else if (accept("(")) {
      open_group(true);
    } else if (accept("|")) {
      end_alternative(Kind::bar);
    } else if (open_.size() > 1 && accept(")")) {
      close_group();
    } else if (accept("^") || accept("$")) {
      add_token({start.front() == '^' ? Kind::start_anchor : Kind::end_anchor});
    } else if (accept("[")) {
      add_set(read_bracket(0));
    } else if (accept(")") || accept("]") || accept("}")) {
      throw bad_pattern(formatted("'{}' closes nothing", start.front()));
    } else if (start.size() > 1 && start[0] == '\\' && start[1] >= '1' && start[1] <= '9') {
      read_back_reference();
    } else if (std::optional<CharacterClass> set = read_class_escape()) {
      add_set(*std::move(set));
    } else {
      add_character(read_character());
    }
  }

  void add_token(const PatternToken& token) {
    pattern_.tokens.push_back(token);
    can_quantify_ = token.kind != Kind::open && token.kind != Kind::bar;
  }

  void add_set(CharacterClass set) {
    std::u32string ends;
    for (const CodeRange range : set.ranges()) ends.append({range.first, range.last});
    const auto [entry, is_new] = set_indexes_.try_emplace(std::move(ends), pattern_.sets.size());
    if (is_new) pattern_.sets.push_back(std::move(set));
    add_token({Kind::set, entry->second});
  }

  /// The flag i reaches only characters and ranges that are written out.
  CharacterClass written_out(std::vector<CodeRange> ranges) const {
    const CharacterClass set(std::move(ranges));
    return pattern_.flags.ignore_case ? set.with_case_variants() : set;
  }
  void add_character(char32_t c) { add_set(written_out({CodeRange{c, c}})); }

  void open_group(bool captures) {
    open_.push_back({pattern_.tokens.size(), pattern_.tokens.size()});
    add_token({Kind::open, captures ? pattern_.last_inner_group.size() : PatternToken::kNoGroup});
    if (captures) pattern_.last_inner_group.push_back(kStillOpen);
  }

  void end_alternative(Kind kind) {
    const std::size_t end = pattern_.tokens.size();
    pattern_.tokens[std::exchange(open_.back().alternative, end)].next = end;
    add_token({kind});
  }

  void close_group() {
    end_alternative(Kind::close);
    const auto [open, close] = open_.back();
    open_.pop_back();
    std::vector<PatternToken>& tokens = pattern_.tokens;
    for (std::size_t at = open; at != close; at = tokens[at].next) tokens[at].partner = close;
    tokens[close].partner = open;
    if (tokens[open].value == PatternToken::kNoGroup) return;
    pattern_.last_inner_group[tokens[open].value] = pattern_.last_inner_group.size() - 1;
  }

  void quantify(const Quantifier& quantifier) {
    if (!can_quantify_) throw bad_pattern("a quantifier follows nothing that it could repeat");
    std::vector<PatternToken>& tokens = pattern_.tokens;
    const PatternToken last = tokens.back();
    if (last.kind != Kind::close && (last.kind != Kind::set || quantifier.is_lazy)) {
      tokens.pop_back();
      open_group(false);
      add_token(last);
      close_group();
    }
    (tokens.back().kind == Kind::close ? tokens[tokens.back().partner] : tokens.back()).quantifier =
        quantifier;
    can_quantify_ = false;
  }

  /// No text is as long as the largest count, so a larger one is read as that.
  std::optional<std::uint32_t> read_count() {
    if (rest_.empty() || !is_digit(rest_.front())) return std::nullopt;
    std::uint64_t count = 0;
    while (!rest_.empty() && is_digit(rest_.front())) {
      count = std::min<std::uint64_t>(count * 10 + (take() - '0'), Quantifier::kUnbounded - 1);
    }
    return static_cast<std::uint32_t>(count);
  }

  std::optional<Quantifier> read_quantifier() {
    if (accept("*")) return Quantifier{0, Quantifier::kUnbounded, accept("?")};
    if (accept("+")) return Quantifier{1, Quantifier::kUnbounded, accept("?")};
    if (accept("?")) return Quantifier{0, 1, accept("?")};
    if (!accept("{")) return std::nullopt;
    const std::optional<std::uint32_t> least = read_count();
    const std::uint32_t most =
        accept(",") ? read_count().value_or(Quantifier::kUnbounded) : least.value_or(0);
    if (!least || !accept("}")) throw bad_pattern("'{' must start {n}, {n,} or {n,m}");
    if (*least > most)
      throw bad_pattern("a count runs backwards", "In {n,m}, n must not exceed m.");
    return Quantifier{*least, most, accept("?")};
  }

  void read_back_reference() {
    if (!is_strict()) {
      throw bad_pattern("XPath 1.0 has no back-references, since its matching takes linear time",
                        "XQuery has them: pass --lang xquery.");
    }
    accept("\\");
    const std::size_t groups = pattern_.last_inner_group.size();
    std::size_t group = take() - '0';
    // Digits belong to the group's number for as long as such a group has been opened.
    while (!rest_.empty() && is_digit(rest_.front()) &&
           group * 10 + static_cast<std::size_t>(rest_.front() - '0') < groups) {
      group = group * 10 + (take() - '0');
    }
    if (group >= groups || pattern_.last_inner_group[group] == kStillOpen) {
      throw bad_pattern(formatted("'\\{}' does not follow the end of group {}", group, group),
                        "Groups are numbered by their '(', from 1.");
    }
    add_token({Kind::back_reference, group});
  }

  /// One character, plain or escaped.
  char32_t read_character() {
    if (!accept("\\")) return take();
    if (accept("n")) return '\n';
    if (accept("r")) return '\r';
    if (accept("t")) return '\t';
    const std::string_view start = rest_;
    const char32_t c = take();
    const std::string_view written = start.substr(0, start.size() - rest_.size());
    if ((c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c >= 0x80) {
      throw bad_pattern(
          formatted("'\\{}' is not an escape", written),
          R"(XPath has \n \r \t \d \s \w \i \c \p{...}, and capitals to negate the classes.)");
    }
    if (is_strict() && written.find_first_of(R"(\|.?*+(){}-[]^$)") == std::string_view::npos) {
      throw bad_pattern(formatted("'\\{}' is not an escape", written), "Leave out the backslash.");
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
      set = CharacterClass::property(rest_.substr(0, end - 1), is_strict());
      rest_.remove_prefix(end);
    }
    if (!set) {
      throw bad_pattern(formatted("'\\{}' names no Unicode category or block", letter),
                        R"(Write a category as \p{Lu}, and a block as \p{IsCyrillic}.)");
    }
    return letter == 'P' ? set->complement() : *set;
  }

  /// What follows a '[', through its ']'.
  CharacterClass read_bracket(int depth) {
    if (depth > kMaxSubtractions) throw bad_pattern("classes nest too deeply", "Simplify them.");
    const bool negated = accept("^");
    CharacterClass set;
    std::vector<CodeRange> ranges;
    do {
      if (rest_.starts_with('[') || rest_.starts_with(']')) {
        throw bad_pattern("a character class is empty or holds a bare '['");
      }
      if (const std::optional<CharacterClass> escaped = read_class_escape()) {
        set = set.united(*escaped);
      } else {
        ranges.push_back(read_range());
      }
    } while (!rest_.starts_with(']') && !rest_.starts_with("-["));
    set = set.united(written_out(std::move(ranges)));
    if (negated) set = set.complement();
    if (accept("-[")) set = set.complement().united(read_bracket(depth + 1)).complement();
    if (!accept("]")) throw bad_pattern("a subtraction must end its character class");
    return set;
  }

  CodeRange read_range() {
    const char32_t first = read_character();
    const bool is_range = !rest_.starts_with("-[") && !rest_.starts_with("-]") && accept("-");
    const char32_t last = is_range ? read_character() : first;
    if (last < first) throw bad_pattern("a range runs backwards", "Swap its ends.");
    return {first, last};
  }

  std::string_view rest_;
  Pattern pattern_;
  std::vector<OpenGroup> open_;
  std::map<std::u32string, std::size_t> set_indexes_;  // by the ends of a set's ranges
  bool can_quantify_ = false;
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

Pattern parse_pattern(std::string_view text, const RegexFlags& flags, RegexDialect dialect) {
  if (!flags.ignore_space || flags.quoted) return PatternReader(text, flags, dialect).read();
  return PatternReader(without_spaces(text), flags, dialect).read();
}

}  // namespace coppice::xpath
