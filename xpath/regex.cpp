#include "xpath/regex.hpp"

#include <algorithm>
#include <array>

#include "base/assert.hpp"
#include "base/error.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"
#include "xpath/regex_backtracking.hpp"
#include "xpath/regex_re2.hpp"
#include "xpath/regex_simulation.hpp"
#include "xpath/regex_syntax.hpp"
#include "xpath/strings.hpp"
#include "xpath/unicode.hpp"

namespace coppice::xpath {
namespace {

constexpr double kMostSimulatedTokens = 200'000;

/// The one text that a pattern of plain characters matches.
std::optional<std::string> literal_of(const Pattern& pattern) {
  std::string text;
  for (const PatternToken& token :
       std::span(pattern.tokens).subspan(1, pattern.tokens.size() - 2)) {
    if (token.kind != PatternToken::Kind::set || !token.quantifier.is_once()) return std::nullopt;
    const std::span<const CodeRange> ranges = pattern.sets[token.value].ranges();
    if (ranges.size() != 1 || ranges[0].first != ranges[0].last ||
        !is_xml_character(ranges[0].first))
      return std::nullopt;
    append_code_point(ranges[0].first, text);
  }
  return text;
}

}  // namespace

/// The searches of one pattern in one text.
class Regex::Searcher {
 public:
  Searcher(const Regex& regex, std::string_view text)
      : regex_(regex),
        text_(text),
        prepared_(regex.re2_ ? regex.re2_->prepared(text, buffer_) : text) {}

  bool find(std::size_t from, std::span<std::string_view> groups) {
    if (regex_.literal_) {
      const std::size_t at = xpath::find(text_.substr(from), *regex_.literal_);
      if (at == std::string_view::npos) return false;
      if (!groups.empty()) groups[0] = text_.substr(from + at, regex_.literal_->size());
      return true;
    }
    if (regex_.simulation_) return regex_.simulation_->find(text_, from, groups);
    if (!regex_.re2_) return find_by_backtracking(regex_.pattern_, text_, from, groups);
    if (!takeover_) {
      if (const std::optional<bool> is_found = find_by_re2(from, groups)) return *is_found;
      takeover_ = std::make_unique<const Simulation>(regex_.pattern_);
    }
    return takeover_->find(text_, from, groups);
  }

 private:
  /// Nothing if RE2 cannot tell.
  std::optional<bool> find_by_re2(std::size_t from, std::span<std::string_view> groups) const {
    // RE2's anchors also hold after a last newline, which matters only to a match that ends there.
    const bool doubts_end = regex_.has_line_anchors_ && text_.ends_with('\n');
    std::string_view whole;
    if (doubts_end && groups.empty()) groups = {&whole, 1};
    const Re2Program::Outcome outcome = regex_.re2_->find(prepared_, from, groups);
    if (outcome == Re2Program::Outcome::not_found) return false;
    if (outcome == Re2Program::Outcome::too_slow ||
        (doubts_end && groups[0].end() == prepared_.end()))
      return std::nullopt;
    for (std::string_view& group : groups) {
      if (group.data() != nullptr)
        group = {text_.data() + (group.data() - prepared_.data()), group.size()};
    }
    return true;
  }

  const Regex& regex_;
  std::string_view text_;
  std::string buffer_;
  std::string_view prepared_;
  std::unique_ptr<const Simulation> takeover_;  // once RE2 has given up on this text
};

Regex::Replacement::Replacement(std::string_view text, const Regex& regex) {
  if (regex.pattern_.flags.quoted) {
    pieces_.back().text = text;
    return;
  }
  const std::size_t groups = regex.last_inner_group(0);
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at++];
    const char next = at < text.size() ? text[at] : '\0';
    if (c == '\\' && (next == '\\' || next == '$')) {
      pieces_.back().text += text[at++];
    } else if (c == '$' && is_digit(next)) {
      // Digits belong to the group's number for as long as such a group exists.
      std::size_t group = 0;
      for (; at < text.size() && is_digit(text[at]); ++at) {
        const std::size_t longer = group * 10 + static_cast<std::size_t>(text[at] - '0');
        if (longer > std::max<std::size_t>(groups, 9)) break;
        group = longer;
      }
      if (group > groups) continue;
      last_group_ = std::max(last_group_, group);
      pieces_.back().group = group;
      pieces_.emplace_back();
    } else if (c == '\\' || c == '$') {
      throw Error(ErrorCode::bad_query, formatted("the replacement has a stray '{}'", c),
                  R"(Write $1 for a group, \$ for a dollar sign and \\ for a backslash.)");
    } else {
      pieces_.back().text += c;
    }
  }
}

Regex::Regex(std::string_view pattern, std::string_view flags, RegexDialect dialect)
    : pattern_(parse_pattern(pattern, parse_regex_flags(flags), dialect)),
      literal_(literal_of(pattern_)) {
  using Kind = PatternToken::Kind;
  if (!literal_ && !pattern_.has(Kind::back_reference)) {
    const PatternSize size = PatternSize::of(pattern_);
    re2_ = Re2Program::compile(pattern_, size);
    if (!re2_ && size.tokens <= kMostSimulatedTokens)
      simulation_ = std::make_unique<const Simulation>(pattern_);
  }
  has_line_anchors_ = dialect == RegexDialect::xquery && pattern_.flags.multi_line &&
                      (pattern_.has(Kind::start_anchor) || pattern_.has(Kind::end_anchor));
  matches_empty_ = matches("");
}

Regex::~Regex() = default;

bool Regex::matches(std::string_view text) const { return Searcher(*this, text).find(0, {}); }

void Regex::for_each_match(std::string_view text, std::size_t last_group,
                           const std::function<void(Groups)>& visit) const {
  COPPICE_ASSERT(!matches_empty_ && last_group <= last_inner_group(0));
  std::array<std::string_view, 8> few;
  std::vector<std::string_view> many(last_group < few.size() ? 0 : last_group + 1);
  const std::span groups(many.empty() ? few.data() : many.data(), last_group + 1);
  Searcher searcher(*this, text);
  for (std::size_t done = 0; searcher.find(done, groups);) {
    checkpoint_after(literal_ ? groups[0].size()
                              : text.size() - done);  // a search may read far beyond its match
    visit(groups);
    done = static_cast<std::size_t>(groups[0].end() - text.begin());
  }
}

void Regex::replace(std::string_view text, const Replacement& replacement, std::string& out) const {
  if (matches_empty_) {
    throw Error(ErrorCode::bad_query, "the pattern of replace() matches the empty string",
                "Make it take at least one character, for example with + instead of *.");
  }
  const char* done = text.begin();
  const auto append = [&](Groups groups) {
    out.append(done, groups[0].begin());
    for (const Replacement::Piece& piece : replacement.pieces_) {
      out += piece.text;
      if (piece.group) out += groups[*piece.group];
    }
    done = groups[0].end();
  };
  // A search is faster the fewer groups it must report.
  for_each_match(text, replacement.last_group_, std::cref(append));
  out.append(done, text.end());
}

}  // namespace coppice::xpath
