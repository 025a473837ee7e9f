#include "xpath/regex.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "base/error.hpp"
#include "base/format.hpp"
#include "xpath/regex_syntax.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"

namespace coppice::xquery {
namespace {

using xpath::Regex;

/// Runs `read` on the argument `text`, and gives a mistake that it finds the standard's `code`.
template <typename Read>
void read_with_code(std::string_view code, std::string_view text, Read read) {
  try {
    read();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_query) throw;
    fail(code, formatted("{}, in {}", error.what(), quoted_excerpt(text)), error.hint());
  }
}

/// What one call has compiled. Its rows mostly have one pattern, or a few by turns.
class RegexMemo {
 public:
  const Regex& regex(std::string_view pattern, std::string_view flags) {
    constexpr std::size_t kMostKept = 64;
    if (last_ != nullptr && last_->first.first == pattern && last_->first.second == flags)
      return last_->second;
    last_ = nullptr;
    replacement_.reset();
    const Key key(pattern, flags);
    if (!compiled_.contains(key) && compiled_.size() == kMostKept)
      compiled_.erase(compiled_.begin());
    read_with_code("FORX0001", flags, [&] { xpath::parse_regex_flags(flags); });
    read_with_code("FORX0002", pattern, [&] {
      last_ = &*compiled_.try_emplace(key, pattern, flags, xpath::RegexDialect::xquery).first;
    });
    return last_->second;
  }

  /// For the latest pattern.
  const Regex::Replacement& replacement(std::string_view text) {
    if (!replacement_ || replacement_text_ != text) {
      read_with_code("FORX0004", text, [&] { replacement_.emplace(text, last_->second); });
      replacement_text_ = text;
    }
    return *replacement_;
  }

  std::string& empty_buffer() {
    buffer_.clear();
    return buffer_;
  }

 private:
  using Key = std::pair<std::string, std::string>;

  std::map<Key, Regex> compiled_;
  const std::pair<const Key, Regex>* last_ = nullptr;
  std::optional<Regex::Replacement> replacement_;
  std::string replacement_text_;
  std::string buffer_;
};

/// The pattern of a function that goes from match to match.
const Regex& advancing_regex(Call& call, std::size_t flags_index) {
  const Regex& regex =
      memo_of<RegexMemo>(call).regex(text_argument(call, 1), text_argument(call, flags_index));
  if (regex.matches_empty()) {
    fail("FORX0003",
         formatted("the pattern {} matches the empty string",
                   quoted_excerpt(text_argument(call, 1))),
         "Make it take at least one character, for example with + instead of *.");
  }
  return regex;
}

void run_matches(Call& call) {
  const Regex& regex =
      memo_of<RegexMemo>(call).regex(text_argument(call, 1), text_argument(call, 2));
  checkpoint_after(text_argument(call, 0).size());
  return_boolean(call, regex.matches(text_argument(call, 0)));
}

void run_replace(Call& call) {
  const Regex& regex = advancing_regex(call, 3);
  auto& memo = memo_of<RegexMemo>(call);
  const std::string_view text = text_argument(call, 0);
  std::string& replaced = memo.empty_buffer();
  regex.replace(text, memo.replacement(text_argument(call, 2)), replaced);
  if (replaced == text) return return_part(call, text);
  call.out.push_back(Item::of_text(replaced));
}

void run_tokenize_at_spaces(Call& call) {
  checkpoint_after(text_argument(call, 0).size());
  for (const std::string_view token : xpath::split_tokens(text_argument(call, 0)))
    return_part(call, token);
}

void run_tokenize(Call& call) {
  const Regex& regex = advancing_regex(call, 2);
  const std::string_view text = text_argument(call, 0);
  if (text.empty()) return;
  const char* done = text.begin();
  regex.for_each_match(text, 0, [&](Regex::Groups groups) {
    return_part(call, {done, groups[0].begin()});
    done = groups[0].end();
  });
  return_part(call, {done, text.end()});
}

/// Builds the result of `analyze-string`, from the start of the text to its end.
class StringAnalysis {
 public:
  StringAnalysis(const Regex& regex, std::string_view text, FragmentBuilder& builder)
      : regex_(regex), text_(text), done_(text.begin()), builder_(builder) {}

  void build() {
    start("analyze-string-result");
    regex_.for_each_match(text_, regex_.last_inner_group(0), [&](Regex::Groups groups) {
      add_non_match(groups[0].begin());
      add_match(groups);
    });
    add_non_match(text_.end());
    builder_.end();
  }

 private:
  void start(std::string_view local) {
    builder_.start_element({kFunctionNamespace, "fn", local}, namespaces_);
  }

  void add_text(const char* end) {
    if (end > done_) builder_.add_leaf(NodeKind::text, {}, {done_, end});
    done_ = end;
  }

  void add_non_match(const char* end) {
    if (end == done_) return;
    start("non-match");
    add_text(end);
    builder_.end();
  }

  void add_match(Regex::Groups groups) {
    std::vector<std::size_t> found;
    for (std::size_t group = 1; group < groups.size(); ++group) {
      if (groups[group].data() != nullptr) found.push_back(group);
    }
    std::ranges::stable_sort(found, {}, [&](std::size_t group) { return groups[group].begin(); });
    start("match");
    std::vector<std::size_t> open{0};
    const auto close = [&] {
      add_text(groups[open.back()].end());
      builder_.end();
      open.pop_back();
    };
    for (const std::size_t group : found) {
      // A group may keep its match from an earlier repeat of its parent, and then lies outside it.
      const auto encloses = [&](std::size_t outer) {
        return outer < group && group <= regex_.last_inner_group(outer) &&
               groups[group].end() <= groups[outer].end();
      };
      while (!encloses(open.back())) close();
      if (groups[group].begin() < done_) continue;
      add_text(groups[group].begin());
      start("group");
      builder_.add_leaf(NodeKind::attribute, {.local = "nr"}, std::to_string(group));
      open.push_back(group);
    }
    while (!open.empty()) close();
  }

  const Regex& regex_;
  std::string_view text_;
  const char* done_;
  FragmentBuilder& builder_;
  Namespaces namespaces_{{"fn", std::string{kFunctionNamespace}}};
};

void run_analyze_string(Call& call) {
  FragmentBuilder builder(call.settings);
  const std::uint32_t root = builder.next_node();
  StringAnalysis(advancing_regex(call, 2), text_argument(call, 0), builder).build();
  call.out.push_back(builder.finish()->node(root));
}

constexpr auto kRegexBuiltins = std::to_array<Builtin>({
    {"fn:matches($text as xs:string?, $pattern as xs:string) as xs:boolean", run_matches},
    {"fn:matches($text as xs:string?, $pattern as xs:string, $flags as xs:string) as xs:boolean",
     run_matches},
    {"fn:replace($text as xs:string?, $pattern as xs:string, $replacement as xs:string) as "
     "xs:string",
     run_replace},
    {"fn:replace($text as xs:string?, $pattern as xs:string, $replacement as xs:string, $flags as "
     "xs:string) as xs:string",
     run_replace},
    {"fn:tokenize($text as xs:string?) as xs:string*", run_tokenize_at_spaces},
    {"fn:tokenize($text as xs:string?, $pattern as xs:string) as xs:string*", run_tokenize},
    {"fn:tokenize($text as xs:string?, $pattern as xs:string, $flags as xs:string) as xs:string*",
     run_tokenize},
    {.signature = "fn:analyze-string($text as xs:string?, $pattern as xs:string) as "
                  "element(fn:analyze-string-result)",
     .run = run_analyze_string,
     .constructs_nodes = true},
    {.signature = "fn:analyze-string($text as xs:string?, $pattern as xs:string, $flags as "
                  "xs:string) as element(fn:analyze-string-result)",
     .run = run_analyze_string,
     .constructs_nodes = true},
});

}  // namespace

std::span<const Builtin> regex_builtins() { return kRegexBuiltins; }

}  // namespace coppice::xquery
