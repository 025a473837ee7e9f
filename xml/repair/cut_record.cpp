#include "xml/repair/cut_record.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>
#include <vector>

#include "xml/markup/tokens.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

/// An element with so many records directly in it is a list of them, however often it repeats.
constexpr std::uint64_t kLongList = 16;

/// An element of the cut text that has not ended.
struct Unfinished {
  std::u16string_view name;
  bool has_attributes = false;
  std::uint64_t children = 0;  // the complete ones
  bool has_data = false;       // they are more than one bare tag, such as <br/>
  /// Those of them that have attributes or children, by name.
  std::unordered_map<std::u16string_view, std::uint64_t> records;

  /// How many records of one name it has, if they are most of its children.
  std::uint64_t list_length() const {
    for (const auto& [record, count] : records) {
      if (2 * count > children) return count;
    }
    return 0;
  }
};

void finish_innermost(std::vector<Unfinished>& stack, bool is_empty) {
  const Unfinished child = std::move(stack.back());
  stack.pop_back();
  stack.back().has_data = ++stack.back().children > 1 || child.has_attributes || !is_empty;
  if (child.has_attributes || child.children > 0) ++stack.back().records[child.name];
}

bool holds_records(const std::vector<Unfinished>& stack, std::uint64_t earlier) {
  return stack[0].list_length() >= kLongList ||
         std::ranges::any_of(stack, [earlier](const Unfinished& element) {
           return earlier == 0 ? element.has_data : element.list_length() > earlier;
         });
}

bool is_ancestor(const OpenElements& open, std::u16string_view name) {
  const std::string bytes = to_utf8(name);
  for (std::size_t level = 1; level <= open.depth(); ++level) {
    if (open[level].name == bytes) return true;
  }
  return false;
}

}  // namespace

CutElement judge_cut_element(std::u16string_view text, const OpenElements& open,
                             std::uint64_t earlier) {
  using Kind = CutElement::Kind;
  Lookahead view(text);
  std::vector<Unfinished> stack;
  std::size_t end = text.size();
  for (std::size_t at = 0; at < end; at = text.find('<', at)) {
    const Token token = read_markup(view, at);
    if (token.kind == Markup::declaration) end = at;
    if (token.kind == Markup::unfinished) {
      // A comment that runs on over the root's tags was opened by mistake.
      const std::u16string root = to_utf16(open[1].name);
      if (text.find(u"</" + root, at) != Lookahead::kNowhere) return {Kind::container};
    }
    const std::size_t start = at + (token.kind == Markup::end_tag ? 2 : 1);
    const std::u16string_view name = text.substr(start, skip_name(view, start) - start);
    if (token.kind == Markup::start_tag || token.kind == Markup::empty_tag) {
      if (!stack.empty() && (name == stack[0].name || is_ancestor(open, name)))
        return {Kind::container};
      if (stack.size() == OpenElements::kDeepest) return {Kind::container};
      stack.push_back({name, text.substr(at, token.end - at).find('=') != Lookahead::kNowhere});
      if (token.kind == Markup::empty_tag) finish_innermost(stack, true);
    } else if (token.kind == Markup::end_tag) {
      const auto own = std::ranges::find(stack.rbegin(), stack.rend(), name, &Unfinished::name);
      if (own == stack.rend() && is_ancestor(open, name)) return {Kind::unclosed};
      const auto depth = static_cast<std::size_t>(stack.rend() - own);
      if (depth == 1) return {Kind::container};
      while (depth > 0 && stack.size() >= depth) finish_innermost(stack, false);
    }
    at = token.end;
  }
  return {holds_records(stack, earlier) ? Kind::container : Kind::record, end};
}

bool ends_in_long_record(const OpenElements& open) {
  if (open.depth() < 2 || open[2].fate != Fate::distant) return false;
  for (std::size_t level = 2; level <= open.depth(); ++level) {
    for (const OpenElements::Child& child : open[level].children) {
      if (child.count > 1 || open[2].earlier == 0) return false;
    }
  }
  return true;
}

}  // namespace coppice::xml
