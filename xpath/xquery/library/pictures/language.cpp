#include "xpath/xquery/library/pictures/language.hpp"

#include <unicode/udat.h>
#include <unicode/uloc.h>
#include <unicode/unum.h>

#include <algorithm>
#include <array>

#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/library/pictures/icu_text.hpp"

namespace coppice::xquery {
namespace {

std::string_view language_of_locale(std::string_view locale) {
  return locale.substr(0, locale.find_first_of("_@"));
}

/// ICU's name for the locale of a tag, with no extensions. Empty if ICU lacks the language.
std::string locale_for_tag(std::string_view tag) {
  if (!is_language_tag(tag)) return {};
  std::array<char, ULOC_FULLNAME_CAPACITY> buffer{};
  UErrorCode status = U_ZERO_ERROR;
  uloc_forLanguageTag(std::string{tag}.c_str(), buffer.data(), buffer.size() - 1, nullptr, &status);
  if (U_FAILURE(status) != 0) return {};
  const std::string_view full = buffer.data();
  const std::string_view language = language_of_locale(full);
  for (std::int32_t index = 0; index < uloc_countAvailable(); ++index) {
    if (language == uloc_getAvailable(index)) return std::string{full.substr(0, full.find('@'))};
  }
  return {};
}

std::shared_ptr<void*> open_number_rules(UNumberFormatStyle style, const std::string& locale) {
  UErrorCode status = U_ZERO_ERROR;
  UNumberFormat* const format = unum_open(style, nullptr, 0, locale.c_str(), nullptr, &status);
  check_locale_data(status);
  std::shared_ptr<void*> rules(format, unum_close);
  // For a language with no such rules, ICU falls back on the process's locale, which may differ
  // between workers.
  const char* const found = unum_getLocaleByType(format, ULOC_VALID_LOCALE, &status);
  const std::string_view language = language_of_locale(locale);
  if (language == "en" || (found != nullptr && language_of_locale(found) == language)) return rules;
  return open_number_rules(style, "en");
}

std::string number_by_rules(const UNumberFormat* rules, std::int64_t number) {
  return text_from_icu([&](UChar* buffer, std::int32_t capacity, UErrorCode* status) {
    return unum_formatInt64(rules, number, buffer, capacity, nullptr, status);
  });
}

std::vector<std::string> rule_sets_of(const UNumberFormat* rules) {
  const std::string list =
      text_from_icu([&](UChar* buffer, std::int32_t capacity, UErrorCode* status) {
        return unum_getTextAttribute(rules, UNUM_PUBLIC_RULESETS, buffer, capacity, status);
      });
  std::vector<std::string> names;
  for (TextCursor cursor{list}; !cursor.at_end(); cursor.take(';')) {
    names.emplace_back(cursor.take_while([](char c) { return c != ';'; }));
  }
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    if (name == "%spellout-numbering" || name == "%spellout-ordinal") return 0;
    return name.ends_with("-masculine") ? 1 : 2;
  });
  return names;
}

UDateFormatSymbolType symbol_type_of(Language::Names kind, bool is_abbreviated) {
  switch (kind) {
    case Language::Names::months: return is_abbreviated ? UDAT_SHORT_MONTHS : UDAT_MONTHS;
    case Language::Names::days: return is_abbreviated ? UDAT_SHORT_WEEKDAYS : UDAT_WEEKDAYS;
    case Language::Names::half_days: return UDAT_AM_PMS;
    case Language::Names::eras: break;
  }
  return UDAT_ERAS;
}

}  // namespace

std::string in_letter_case(std::string_view text, LetterCase letter_case) {
  std::string result;
  if (letter_case != LetterCase::title) {
    (letter_case == LetterCase::upper ? xpath::upper_case : xpath::lower_case)(text, result);
    return result;
  }
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const std::size_t end = std::min(text.find_first_of(" -", at), text.size() - 1) + 1;
    xpath::next_code_point(text, at);
    xpath::upper_case(text.substr(start, at - start), result);
    xpath::lower_case(text.substr(at, end - at), result);
    at = end;
  }
  return result;
}

Language::Language(std::string_view tag) {
  tag = without_outer_space(tag);
  if (tag.empty() || tag == "en") return;
  std::string locale = locale_for_tag(tag);
  is_fallback_ = locale.empty();
  if (!is_fallback_) locale_ = std::move(locale);
}

const std::string& Language::name(Names kind, int index, bool is_abbreviated,
                                  LetterCase letter_case) {
  std::string& known = names_[{kind, index, is_abbreviated, letter_case}];
  if (!known.empty()) return known;
  if (!dates_) {
    UErrorCode status = U_ZERO_ERROR;
    const std::string locale = locale_ + "@calendar=gregorian";
    UDateFormat* const format =
        udat_open(UDAT_PATTERN, UDAT_PATTERN, locale.c_str(), u"UTC", -1, u"y", -1, &status);
    check_locale_data(status);
    dates_.reset(format, udat_close);
  }
  // ICU counts days from 1 for Sunday.
  const int place = kind == Names::days ? (index + 1) % 7 + 1 : index;
  const std::string symbol =
      text_from_icu([&](UChar* buffer, std::int32_t capacity, UErrorCode* status) {
        return udat_getSymbols(dates_.get(), symbol_type_of(kind, is_abbreviated), place, buffer,
                               capacity, status);
      });
  known = in_letter_case(symbol, letter_case);
  return known;
}

std::string Language::words_by(std::int64_t number, std::string_view rule_set) {
  const std::u16string wide = widened_ascii(rule_set);
  UErrorCode status = U_ZERO_ERROR;
  unum_setTextAttribute(words_.get(), UNUM_DEFAULT_RULESET, wide.c_str(), -1, &status);
  check_locale_data(status);
  std::string text = number_by_rules(words_.get(), number);
  constexpr std::string_view kSoftHyphen = "\u00AD";
  for (auto at = text.find(kSoftHyphen); at != std::string::npos; at = text.find(kSoftHyphen, at)) {
    text.erase(at, kSoftHyphen.size());
  }
  return text;
}

std::string Language::words(std::int64_t number, bool is_ordinal, std::string_view variation) {
  if (!words_) {
    words_ = open_number_rules(UNUM_SPELLOUT, locale_);
    rule_sets_ = rule_sets_of(words_.get());
  }
  if (std::ranges::count(rule_sets_, variation) > 0) return words_by(number, variation);
  const std::string_view ending = variation.starts_with('-') ? variation.substr(1) : "";
  std::string usual;
  for (const std::string& rule_set : rule_sets_) {
    if (rule_set.starts_with("%spellout-ordinal") != is_ordinal) continue;
    std::string text = words_by(number, rule_set);
    if (text.ends_with(ending)) return text;
    if (usual.empty()) usual = std::move(text);
  }
  return usual.empty() ? words_by(number, rule_sets_.front()) : usual;
}

std::string Language::ordinal(std::int64_t number, std::string_view digits) {
  if (!ordinals_) ordinals_ = open_number_rules(UNUM_ORDINAL, locale_ + "@numbers=latn");
  std::string text = number_by_rules(ordinals_.get(), number);
  constexpr std::string_view kDigits = "0123456789";
  const std::size_t first = text.find_first_of(kDigits);
  if (first == std::string::npos) return std::string{digits};
  return text.replace(first, text.find_last_of(kDigits) + 1 - first, digits);
}

}  // namespace coppice::xquery
