#include "xpath/regex/regex.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"
#include "xpath/regex/syntax.hpp"

namespace coppice::xpath {
namespace {

/// Unicode classes compile to large programs: `\w{100}` does not fit in RE2's default.
constexpr std::int64_t kProgramBytes = std::int64_t{64} << 20;

/// A stretch of a replacement: plain text, and then maybe a group.
struct Piece {
  std::string text;
  std::optional<std::size_t> group;
};

std::vector<Piece> parse_replacement(std::string_view replacement, std::size_t groups) {
  std::vector<Piece> pieces(1);
  for (std::size_t at = 0; at < replacement.size();) {
    const char c = replacement[at++];
    const char next = at < replacement.size() ? replacement[at] : '\0';
    if (c == '\\' && (next == '\\' || next == '$')) {
      pieces.back().text += replacement[at++];
    } else if (c == '$' && is_digit(next)) {
      // Digits belong to the group's number for as long as such a group exists.
      std::size_t group = 0;
      for (; at < replacement.size() && is_digit(replacement[at]); ++at) {
        const std::size_t longer = group * 10 + static_cast<std::size_t>(replacement[at] - '0');
        if (longer > std::max<std::size_t>(groups, 9)) break;
        group = longer;
      }
      if (group > groups) continue;
      pieces.back().group = group;
      pieces.emplace_back();
    } else if (c == '\\' || c == '$') {
      throw Error(ErrorCode::bad_query, formatted("the replacement has a stray '{}'", c),
                  R"(Write $1 for a group, \$ for a dollar sign and \\ for a backslash.)");
    } else {
      pieces.back().text += c;
    }
  }
  return pieces;
}

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags) {
  const RegexFlags parsed = parse_regex_flags(flags);
  RE2::Options options;
  options.set_log_errors(false);
  options.set_max_mem(kProgramBytes);
  options.set_case_sensitive(!parsed.ignore_case);
  program_ = std::make_unique<const RE2>(to_re2_syntax(pattern, parsed), options);
  if (!program_->ok()) {
    // RE2 goes on to quote the translated pattern, which the user never wrote.
    const std::string_view cause = program_->error();
    throw bad_pattern(cause.substr(0, cause.find(':')),
                      program_->error_code() == RE2::ErrorRepeatSize
                          ? "In {n,m}, n must not exceed m, nor m 1000."
                          : kEscapeHint);
  }
  quoted_ = parsed.quoted;
  matches_empty_ = matches("");
}

Regex::Regex(Regex&& other) noexcept = default;
Regex& Regex::operator=(Regex&& other) noexcept = default;
Regex::~Regex() = default;

bool Regex::matches(std::string_view text) const {
  return program_->Match(text, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
}

void Regex::replace(std::string_view text, std::string_view replacement, std::string& out) const {
  if (matches_empty_) {
    throw Error(ErrorCode::bad_query, "the pattern of replace() matches the empty string",
                "Make it take at least one character, for example with + instead of *.");
  }
  const auto groups = static_cast<std::size_t>(program_->NumberOfCapturingGroups());
  const std::vector<Piece> pieces = quoted_ ? std::vector<Piece>{{std::string(replacement), {}}}
                                            : parse_replacement(replacement, groups);
  // RE2 is faster the fewer groups it must report.
  std::vector<re2::StringPiece> found(
      std::ranges::max(pieces, {}, &Piece::group).group.value_or(0) + 1);
  std::size_t done = 0;
  while (program_->Match(text, done, text.size(), RE2::UNANCHORED, found.data(),
                         static_cast<int>(found.size()))) {
    const auto start = static_cast<std::size_t>(found[0].data() - text.data());
    checkpoint();  // a search may read far beyond its match
    out += text.substr(done, start - done);
    for (const Piece& piece : pieces) {
      out += piece.text;
      if (piece.group) out.append(found[*piece.group].begin(), found[*piece.group].end());
    }
    done = start + found[0].size();
  }
  out += text.substr(done);
}

}  // namespace coppice::xpath
