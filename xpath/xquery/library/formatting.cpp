#include <algorithm>
#include <array>
#include <map>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/library/pictures/date_format.hpp"
#include "xpath/xquery/library/pictures/integer_picture.hpp"
#include "xpath/xquery/library/pictures/number_picture.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// What was made from the last row's text. Most calls have the same picture in every row.
template <typename T>
class LastMade {
 public:
  T& get(std::string_view text, auto make) {
    if (!value_ || text != text_) {
      value_.emplace(make());
      text_ = text;
    }
    return *value_;
  }

 private:
  std::string text_;
  std::optional<T> value_;
};

/// The languages that a call has used. They are slow to load, and may change from row to row.
class LanguageCache {
 public:
  Language& get(std::string_view tag) {
    constexpr std::size_t kMostKept = 64;
    if (const auto found = languages_.find(tag); found != languages_.end()) return found->second;
    if (languages_.size() == kMostKept) languages_.clear();
    return languages_.try_emplace(std::string{tag}, tag).first->second;
  }

 private:
  std::map<std::string, Language, std::less<>> languages_;
};

/// Reads `local`, `prefix:local` or `Q{uri}local`. Nothing if it is none, or its prefix is unbound.
std::optional<NameView> read_expanded_name(std::string_view text, const Settings& settings) {
  text = without_outer_space(text);
  if (const std::size_t close = text.find('}');
      text.starts_with("Q{") && close != std::string_view::npos) {
    if (!is_ncname(text.substr(close + 1))) return std::nullopt;
    return NameView{text.substr(2, close - 2), {}, text.substr(close + 1)};
  }
  std::optional<NameView> name = split_qname(text);
  if (!name || name->prefix.empty()) return name;
  const auto bound = settings.namespaces.find(std::string{name->prefix});
  if (bound == settings.namespaces.end()) return std::nullopt;
  name->uri = bound->second;
  return name;
}

DecimalFormat decimal_format_argument(const Call& call) {
  const auto& formats = call.settings.decimal_formats;
  if (call.arguments.size() < 3 || call.arguments[2].empty()) {
    return formats.contains("") ? formats.at("") : DecimalFormat{};
  }
  if (const auto name = read_expanded_name(text_argument(call, 2), call.settings)) {
    const auto found = formats.find(formatted("Q{{{}}}{}", name->uri, name->local));
    if (found != formats.end()) return found->second;
  }
  fail("FODF1280",
       formatted("no decimal format has the name {}", quoted_excerpt(text_argument(call, 2))),
       "Declare it in the prolog with `declare decimal-format`.");
}

void run_format_number(Call& call) {
  const std::string_view picture = text_argument(call, 1);
  const bool has_name = call.arguments.size() > 2 && !call.arguments[2].empty();
  // No string holds a null, so it can part the picture from the format's name.
  const std::string key =
      has_name ? formatted("{}{}{}", picture, '\0', text_argument(call, 2)) : "";
  const NumberPicture& parsed = memo_of<LastMade<NumberPicture>>(call).get(
      has_name ? key : picture,
      [&] { return NumberPicture(picture, decimal_format_argument(call)); });
  const Sequence value = call.arguments[0];
  call.out.push_back(Item::of_text(parsed.format(
      value.empty() ? Item::of_double(std::numeric_limits<double>::quiet_NaN()) : value.front())));
}

void run_format_integer(Call& call) {
  if (call.arguments[0].empty()) return call.out.push_back(Item::of_text(""));
  auto& [pictures, languages] = memo_of<std::pair<LastMade<IntegerPicture>, LanguageCache>>(call);
  const std::string_view picture = text_argument(call, 1);
  const IntegerPicture& parsed =
      pictures.get(picture, [picture] { return parse_integer_picture(picture); });
  call.out.push_back(Item::of_text(
      format_integer(call.arguments[0].front(), parsed, languages.get(text_argument(call, 2)))));
}

/// The calendar that an argument names, if it is `AD`, `CE` or `ISO`. Nothing for any other.
std::optional<std::string_view> calendar_argument(const Call& call) {
  static constexpr auto kDesignators = std::to_array<std::string_view>(
      {"AH", "AME", "AM", "AP", "AS", "BE", "CB", "CL", "CS", "EE", "FE", "JE", "KE",
       "KY", "ME",  "MS", "NS", "OS", "RS", "SE", "SH", "SS", "TE", "VE", "VS"});
  const std::string_view text = text_argument(call, 3);
  if (text.empty()) return "AD";
  if (const auto name = read_expanded_name(text, call.settings)) {
    if (!name->uri.empty() || std::ranges::count(kDesignators, name->local) > 0)
      return std::nullopt;
    if (name->local == "AD" || name->local == "CE" || name->local == "ISO") return name->local;
  }
  fail("FOFD1340", formatted("{} is not the name of a calendar", quoted_excerpt(text)),
       "Use 'AD', 'ISO' or ().");
}

struct DateFormatMemo {
  LastMade<DatePicture> picture;
  LastMade<Place> place;
  LanguageCache languages;
};

void run_format_date(Call& call) {
  if (call.arguments[0].empty()) return;
  auto& memo = memo_of<DateFormatMemo>(call);
  const std::string_view picture = text_argument(call, 1);
  const std::string_view place = text_argument(call, 4);
  const std::optional<std::string_view> calendar = calendar_argument(call);
  const DateLocale locale{memo.languages.get(text_argument(call, 2)), calendar.value_or("AD"),
                          memo.place.get(place, [place] { return Place(place); })};
  // The standard asks that a result say so if it is not in the language or calendar asked for.
  std::string text = calendar ? "" : "[Calendar: AD]";
  if (locale.language.is_fallback()) text += "[Language: en]";
  append_formatted_date(
      call.arguments[0].front(),
      memo.picture.get(picture, [picture] { return parse_date_picture(picture); }), locale, text);
  call.out.push_back(Item::of_text(text));
}

void run_default_language(Call& call) { call.out.push_back(Item::of_view("en", Type::language)); }

constexpr auto kFormattingBuiltins = std::to_array<Builtin>({
    {"fn:format-number($value as xs:numeric?, $picture as xs:string) as xs:string",
     run_format_number},
    {"fn:format-number($value as xs:numeric?, $picture as xs:string, $format as xs:string?) "
     "as xs:string",
     run_format_number},
    {"fn:format-integer($value as xs:integer?, $picture as xs:string) as xs:string",
     run_format_integer},
    {"fn:format-integer($value as xs:integer?, $picture as xs:string, $language as xs:string?) "
     "as xs:string",
     run_format_integer},
    {"fn:format-dateTime($value as xs:dateTime?, $picture as xs:string) as xs:string?",
     run_format_date},
    {"fn:format-dateTime($value as xs:dateTime?, $picture as xs:string, $language as xs:string?, "
     "$calendar as xs:string?, $place as xs:string?) as xs:string?",
     run_format_date},
    {"fn:format-date($value as xs:date?, $picture as xs:string) as xs:string?", run_format_date},
    {"fn:format-date($value as xs:date?, $picture as xs:string, $language as xs:string?, "
     "$calendar as xs:string?, $place as xs:string?) as xs:string?",
     run_format_date},
    {"fn:format-time($value as xs:time?, $picture as xs:string) as xs:string?", run_format_date},
    {"fn:format-time($value as xs:time?, $picture as xs:string, $language as xs:string?, "
     "$calendar as xs:string?, $place as xs:string?) as xs:string?",
     run_format_date},
    {"fn:default-language() as xs:language", run_default_language},
});

}  // namespace

std::span<const Builtin> formatting_builtins() { return kFormattingBuiltins; }

}  // namespace coppice::xquery
