#include "xpath/regex_re2.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"

namespace coppice::xpath {
namespace {

constexpr std::int64_t kProgramBytes = std::int64_t{64} << 20;
/// RE2 refuses a greater product of nested counts.
constexpr double kMostRe2Count = 1000;
/// RE2 compiles this many ranges in about ten milliseconds. More get a reduced alphabet.
constexpr double kMostPlainRanges = 4000;
/// Tokens times bytes. RE2's NFA may need a second for this much.
constexpr double kLongSearch = 1 << 26;

/// When its DFA runs out of memory, RE2 calls a hook and then starts again with its NFA, which
/// cannot be interrupted. During a long search the hook throws this instead.
struct DfaExhausted {};
thread_local constinit bool is_in_long_search = false;

void on_dfa_failure(const re2::hooks::DFASearchFailure& /*failure*/) {
  if (std::exchange(is_in_long_search, false)) throw DfaExhausted();
}

std::string re2_set(const CharacterClass& set, bool has_alternatives) {
  if (set.ranges().empty()) return R"([^\x00-\x{10FFFF}])";
  std::string text = "[";
  for (const CodeRange range : set.ranges()) {
    text += formatted(R"(\x{{{:X}}}-\x{{{:X}}})", std::uint32_t{range.first},
                      std::uint32_t{range.last});
  }
  // RE2 makes a folded literal of [aA], and then loses the capital in a|[aA]. A surrogate, which
  // no text has, keeps the set a set.
  const std::span<const CodeRange> ranges = set.ranges();
  if (has_alternatives && ranges.size() == 2 && ranges[1].last == ranges[0].first + ('a' - 'A'))
    text += R"(\x{D800})";
  return text + ']';
}

std::string re2_quantifier(const Quantifier& quantifier) {
  if (quantifier.is_once()) return "";
  const std::string_view laziness = quantifier.is_lazy ? "?" : "";
  if (quantifier.most == 1) return formatted("?{}", laziness);
  if (quantifier.most != Quantifier::kUnbounded) {
    return formatted("{{{},{}}}{}", quantifier.least, quantifier.most, laziness);
  }
  if (quantifier.least > 1) return formatted("{{{},}}{}", quantifier.least, laziness);
  return formatted("{}{}", quantifier.least == 0 ? '*' : '+', laziness);
}

std::string re2_pattern(const Pattern& pattern, const std::optional<Alphabet>& alphabet) {
  using Kind = PatternToken::Kind;
  std::vector<std::string> sets;
  sets.reserve(pattern.sets.size());
  const bool has_alternatives = pattern.has(Kind::bar);
  for (const CharacterClass& set : pattern.sets) {
    sets.push_back(re2_set(alphabet ? alphabet->reduced(set) : set, has_alternatives));
  }
  std::string text = pattern.flags.multi_line ? "(?m)" : "";
  for (const PatternToken& token :
       std::span(pattern.tokens).subspan(1, pattern.tokens.size() - 2)) {
    COPPICE_ASSERT(token.kind != Kind::back_reference);
    checkpoint_after(1);
    switch (token.kind) {
      case Kind::set:
        text.append(sets[token.value]).append(re2_quantifier(token.quantifier));
        break;
      case Kind::open: text += token.value == PatternToken::kNoGroup ? "(?:" : "("; break;
      case Kind::close:
        text.append(")").append(re2_quantifier(pattern.tokens[token.partner].quantifier));
        break;
      case Kind::bar: text += '|'; break;
      default: text += token.kind == Kind::start_anchor ? '^' : '$';
    }
  }
  return text;
}

bool match_with_re2(const RE2& program, std::string_view text, std::size_t from, std::size_t end,
                    RE2::Anchor anchor, std::span<std::string_view> groups) {
  if (groups.empty()) return program.Match(text, from, end, anchor, nullptr, 0);
  std::array<re2::StringPiece, 8> few;
  std::vector<re2::StringPiece> many(groups.size() > few.size() ? groups.size() : 0);
  re2::StringPiece* found = many.empty() ? few.data() : many.data();
  if (!program.Match(text, from, end, anchor, found, static_cast<int>(groups.size()))) return false;
  for (std::size_t group = 0; group < groups.size(); ++group)
    groups[group] = {found[group].data(), found[group].size()};
  return true;
}

}  // namespace

PatternSize PatternSize::of(const Pattern& pattern) {
  constexpr std::size_t kFewRanges = 8;
  std::vector<PatternSize> open(1);
  for (const PatternToken& token : pattern.tokens) {
    if (token.kind == PatternToken::Kind::open) {
      open.push_back({.tokens = 1});
      continue;
    }
    PatternSize part{.tokens = 1};
    Quantifier quantifier = token.quantifier;
    if (token.kind == PatternToken::Kind::close) {
      part = open.back();
      open.pop_back();
      quantifier = pattern.tokens[token.partner].quantifier;
    } else if (token.kind == PatternToken::Kind::set) {
      const std::size_t ranges = pattern.sets[token.value].ranges().size();
      if (ranges > kFewRanges) part.ranges = static_cast<double>(ranges);
    }
    const double copies = std::max(
        quantifier.most == Quantifier::kUnbounded ? quantifier.least : quantifier.most, 1U);
    open.back().tokens += part.tokens * copies;
    open.back().ranges += part.ranges * copies;
    open.back().count = std::max(open.back().count, part.count * copies);
  }
  return open.front();
}

std::unique_ptr<const Re2Program> Re2Program::compile(const Pattern& pattern,
                                                      const PatternSize& size) {
  if (size.count > kMostRe2Count) return nullptr;
  re2::hooks::SetDFASearchFailureHook(on_dfa_failure);
  auto compiled = std::make_unique<Re2Program>();
  compiled->tokens_ = size.tokens;
  if (size.ranges > kMostPlainRanges) compiled->alphabet_.emplace(pattern.sets);
  RE2::Options options;
  options.set_log_errors(false);
  options.set_max_mem(kProgramBytes);
  compiled->program_ =
      std::make_unique<const RE2>(re2_pattern(pattern, compiled->alphabet_), options);
  if (!compiled->program_->ok()) return nullptr;
  return compiled;
}

Re2Program::~Re2Program() = default;

bool Re2Program::is_long(std::size_t bytes) const {
  return tokens_ * static_cast<double>(bytes) > kLongSearch;
}

Re2Program::Outcome Re2Program::find(std::string_view text, std::size_t from,
                                     std::span<std::string_view> groups) const {
  if (!is_long(text.size() - from)) {
    return match_with_re2(*program_, text, from, text.size(), RE2::UNANCHORED, groups)
               ? Outcome::found
               : Outcome::not_found;
  }
  // The DFA finds where a match lies, but not its groups.
  bool is_found = false;
  try {
    is_in_long_search = true;
    is_found = match_with_re2(*program_, text, from, text.size(), RE2::UNANCHORED,
                              groups.first(std::min<std::size_t>(groups.size(), 1)));
    is_in_long_search = false;
  } catch (const DfaExhausted&) {
    return Outcome::too_slow;
  } catch (...) {
    is_in_long_search = false;
    throw;
  }
  if (!is_found) return Outcome::not_found;
  if (groups.size() <= 1) return Outcome::found;
  if (is_long(groups[0].size())) return Outcome::too_slow;
  const auto start = static_cast<std::size_t>(groups[0].data() - text.data());
  is_found =
      match_with_re2(*program_, text, start, start + groups[0].size(), RE2::ANCHOR_BOTH, groups);
  COPPICE_ASSERT(is_found);
  return Outcome::found;
}

}  // namespace coppice::xpath
