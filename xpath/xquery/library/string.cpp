#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/unicode.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// Returns the string that `write` appends to a buffer, which is the call's memo.
template <typename Write>
void return_written(Call& call, Write write) {
  auto& buffer = memo_of<std::string>(call);
  buffer.clear();
  write(buffer);
  checkpoint_after(buffer.size());
  call.out.push_back(Item::of_text(buffer));
}

/// Returns what `Mapping` makes of the first argument, and shares that if it is unchanged.
template <void (*Mapping)(std::string_view, std::string&)>
void run_text_mapping(Call& call) {
  const std::string_view text = text_argument(call, 0);
  auto& buffer = memo_of<std::string>(call);
  buffer.clear();
  Mapping(text, buffer);
  checkpoint_after(text.size());
  if (buffer == text) return return_part(call, text);
  call.out.push_back(Item::of_text(buffer));
}

void append_as_string(const Item& value, std::string& out) {
  if (!is_text(value.type())) return append_text(value, out);
  checkpoint_after(value.text().size());
  out += value.text();
}

void return_joined(Call& call, std::string_view separator) {
  const Sequence values = call.arguments[0];
  if (values.size() == 1 && is_text(values[0].type())) return return_part(call, values[0].text());
  return_written(call, [&](std::string& out) {
    for (const Item& value : values) {
      if (&value != values.data()) out += separator;
      checkpoint_after(1 + separator.size());
      append_as_string(value, out);
    }
  });
}

void run_string_join(Call& call) { return_joined(call, text_argument(call, 1)); }
void run_join_content(Call& call) { return_joined(call, " "); }

void run_concat(Call& call) {
  return_written(call, [&](std::string& out) {
    for (const Sequence argument : call.arguments) {
      if (!argument.empty()) append_as_string(argument.front(), out);
    }
  });
}

void run_codepoints_to_string(Call& call) {
  return_written(call, [&](std::string& out) {
    for (const Item& item : call.arguments[0]) {
      const auto c =
          static_cast<char32_t>(std::clamp<std::int64_t>(clamped_integer(item), 0, 0x110000));
      if (!xpath::is_xml_character(c)) {
        fail("FOCH0001",
             formatted("XML 1.0 has no character with the code point {}", text_of(item)));
      }
      xpath::append_code_point(c, out);
    }
  });
}

void run_string_to_codepoints(Call& call) {
  const std::string_view text = text_argument(call, 0);
  for (std::size_t at = 0; at < text.size();) {
    checkpoint_after(1);
    call.out.push_back(Item::of_integer(xpath::next_code_point(text, at)));
  }
}

void run_string_length(Call& call) {
  return_count(call, xpath::string_length(text_argument(call, 0)));
}

void run_substring(Call& call) {
  const std::string_view text = text_argument(call, 0);
  const double start = call.arguments[1].front().floating();
  return_part(call, call.arguments.size() == 2
                        ? xpath::substring(text, start)
                        : xpath::substring(text, start, call.arguments[2].front().floating()));
}

void run_normalize_unicode(Call& call) {
  std::string form;
  xpath::upper_case(
      call.arguments.size() == 1 ? "NFC" : without_outer_space(text_argument(call, 1)), form);
  if (form.empty()) return return_part(call, text_argument(call, 0));
  return_written(call, [&](std::string& out) {
    if (xpath::append_normal_form(text_argument(call, 0), form, out)) return;
    fail("FOCH0003", formatted("the normalization form \"{}\" is not supported", form),
         "The forms are NFC, NFD, NFKC, NFKD and FULLY-NORMALIZED.");
  });
}

void run_translate(Call& call) {
  struct LastTranslation {
    std::string from;
    std::string to;
    xpath::Translation rules{"", ""};
    std::string buffer;
  };
  auto& last = memo_of<LastTranslation>(call);
  const std::string_view from = text_argument(call, 1);
  const std::string_view to = text_argument(call, 2);
  if (last.from != from || last.to != to) last = {std::string{from}, std::string{to}, {from, to}};
  last.buffer.clear();
  last.rules.apply(text_argument(call, 0), last.buffer);
  call.out.push_back(Item::of_text(last.buffer));
}

void run_compare(Call& call) {
  const Collation* collation = collation_argument(call, 2);
  if (call.arguments[0].empty() || call.arguments[1].empty()) return;
  const std::string_view one = text_argument(call, 0);
  const std::string_view other = text_argument(call, 1);
  const int order = collation != nullptr ? collation->compare(one, other) : one.compare(other);
  call.out.push_back(Item::of_integer(std::clamp(order, -1, 1)));
}

void run_codepoint_equal(Call& call) {
  if (call.arguments[0].empty() || call.arguments[1].empty()) return;
  return_boolean(call, text_argument(call, 0) == text_argument(call, 1));
}

void run_collation_key(Call& call) {
  const Collation* collation = collation_argument(call, 1);
  std::string key;
  if (collation != nullptr) collation->append_key(text_argument(call, 0), key);
  call.out.push_back(
      Item::of_text(collation != nullptr ? key : text_argument(call, 0), Type::base64_binary));
}

void run_contains_token(Call& call) {
  const Collation* collation = collation_argument(call, 2);
  const std::string_view wanted = without_outer_space(text_argument(call, 1));
  const auto is_wanted = [&](std::string_view token) {
    return collation != nullptr ? collation->compare(token, wanted) == 0 : token == wanted;
  };
  return_boolean(call, std::ranges::any_of(call.arguments[0], [&](const Item& item) {
                   checkpoint_after(item.text().size());
                   return std::ranges::any_of(xpath::split_tokens(item.text()), is_wanted);
                 }));
}

/// What precedes and what follows one match of a call's second argument in its first.
struct AroundMatch {
  std::string_view before;
  std::string_view after;
};

/// Only a collation other than the codepoint one can give the last match.
std::optional<AroundMatch> around_match(Call& call, bool last = false) {
  const std::string_view text = text_argument(call, 0);
  const std::string_view part = text_argument(call, 1);
  if (const Collation* collation = collation_argument(call, 2)) {
    const std::optional<std::string_view> match = collation->find(text, part, last);
    if (!match) return std::nullopt;
    const auto at = static_cast<std::size_t>(match->data() - text.data());
    return AroundMatch{text.substr(0, at), text.substr(at + match->size())};
  }
  const std::size_t at = xpath::find(text, part);
  if (at == std::string_view::npos) return std::nullopt;
  return AroundMatch{text.substr(0, at), text.substr(at + part.size())};
}

void run_contains(Call& call) { return_boolean(call, around_match(call).has_value()); }

void run_starts_with(Call& call) {
  const Collation* collation = collation_argument(call, 2);
  if (collation == nullptr) {
    return return_boolean(call, text_argument(call, 0).starts_with(text_argument(call, 1)));
  }
  const std::optional<AroundMatch> match = around_match(call);
  return_boolean(call, match && collation->compare(match->before, "") == 0);
}

void run_ends_with(Call& call) {
  const Collation* collation = collation_argument(call, 2);
  if (collation == nullptr) {
    return return_boolean(call, text_argument(call, 0).ends_with(text_argument(call, 1)));
  }
  const std::optional<AroundMatch> match = around_match(call, true);
  return_boolean(call, match && collation->compare(match->after, "") == 0);
}

void run_substring_before(Call& call) {
  return_part(call, around_match(call).value_or(AroundMatch{}).before);
}
void run_substring_after(Call& call) {
  return_part(call, around_match(call).value_or(AroundMatch{}).after);
}

void run_default_collation(Call& call) {
  const std::string& declared = call.settings.default_collation;
  call.out.push_back(Item::of_text(declared.empty() ? kCodepointCollation : declared));
}

constexpr auto kStringBuiltins = std::to_array<Builtin>({
    {"fn:codepoints-to-string($arg as xs:integer*) as xs:string", run_codepoints_to_string},
    {"fn:string-to-codepoints($arg as xs:string?) as xs:integer*", run_string_to_codepoints},
    {"fn:compare($one as xs:string?, $other as xs:string?) as xs:integer?", run_compare},
    {"fn:compare($one as xs:string?, $other as xs:string?, $collation as xs:string) as xs:integer?",
     run_compare},
    {"fn:codepoint-equal($one as xs:string?, $other as xs:string?) as xs:boolean?",
     run_codepoint_equal},
    {"fn:collation-key($key as xs:string) as xs:base64Binary", run_collation_key},
    {"fn:collation-key($key as xs:string, $collation as xs:string) as xs:base64Binary",
     run_collation_key},
    {"fn:contains-token($input as xs:string*, $token as xs:string) as xs:boolean",
     run_contains_token},
    {"fn:contains-token($input as xs:string*, $token as xs:string, $collation as xs:string) as "
     "xs:boolean",
     run_contains_token},
    {.signature = "fn:concat($one as xs:anyAtomicType?, $other as xs:anyAtomicType?) as xs:string",
     .run = run_concat,
     .is_variadic = true},
    {"fn:string-join($values as xs:anyAtomicType*) as xs:string", run_string_join},
    {"fn:string-join($values as xs:anyAtomicType*, $separator as xs:string) as xs:string",
     run_string_join},
    {"op:join-content($items as xs:anyAtomicType*) as xs:string", run_join_content},
    {"fn:substring($text as xs:string?, $start as xs:double) as xs:string", run_substring},
    {"fn:substring($text as xs:string?, $start as xs:double, $length as xs:double) as xs:string",
     run_substring},
    {"fn:string-length() as xs:integer", nullptr, "fn:string-length(fn:string(.))"},
    {"fn:string-length($text as xs:string?) as xs:integer", run_string_length},
    {"fn:normalize-space() as xs:string", nullptr, "fn:normalize-space(fn:string(.))"},
    {"fn:normalize-space($text as xs:string?) as xs:string",
     run_text_mapping<xpath::normalize_space>},
    {"fn:normalize-unicode($text as xs:string?) as xs:string", run_normalize_unicode},
    {"fn:normalize-unicode($text as xs:string?, $form as xs:string) as xs:string",
     run_normalize_unicode},
    {"fn:upper-case($text as xs:string?) as xs:string", run_text_mapping<xpath::upper_case>},
    {"fn:lower-case($text as xs:string?) as xs:string", run_text_mapping<xpath::lower_case>},
    {"fn:translate($text as xs:string?, $from as xs:string, $to as xs:string) as xs:string",
     run_translate},
    {"fn:contains($text as xs:string?, $part as xs:string?) as xs:boolean", run_contains},
    {"fn:contains($text as xs:string?, $part as xs:string?, $collation as xs:string) as xs:boolean",
     run_contains},
    {"fn:starts-with($text as xs:string?, $part as xs:string?) as xs:boolean", run_starts_with},
    {"fn:starts-with($text as xs:string?, $part as xs:string?, $collation as xs:string) as "
     "xs:boolean",
     run_starts_with},
    {"fn:ends-with($text as xs:string?, $part as xs:string?) as xs:boolean", run_ends_with},
    {"fn:ends-with($text as xs:string?, $part as xs:string?, $collation as xs:string) as "
     "xs:boolean",
     run_ends_with},
    {"fn:substring-before($text as xs:string?, $part as xs:string?) as xs:string",
     run_substring_before},
    {"fn:substring-before($text as xs:string?, $part as xs:string?, $collation as xs:string) as "
     "xs:string",
     run_substring_before},
    {"fn:substring-after($text as xs:string?, $part as xs:string?) as xs:string",
     run_substring_after},
    {"fn:substring-after($text as xs:string?, $part as xs:string?, $collation as xs:string) as "
     "xs:string",
     run_substring_after},
    {"fn:default-collation() as xs:string", run_default_collation},
});

}  // namespace

std::span<const Builtin> string_builtins() { return kStringBuiltins; }

}  // namespace coppice::xquery
