// The words of one human language, for `format-date` and `format-integer`: names of months and
// days, and numbers spelled out. They come from ICU, and each kind is loaded when first asked for.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace coppice::xquery {

enum class LetterCase : std::uint8_t { lower, upper, title };
/// In title case, each word starts with a capital.
std::string in_letter_case(std::string_view text, LetterCase letter_case);

/// Only one thread may use it.
class Language {
 public:
  /// Months count from 0 for January, days from 0 for Monday, and the other two kinds are 0 for
  /// before noon or before Christ, and 1 for after.
  enum class Names : std::uint8_t { months, days, half_days, eras };

  /// `tag` is such as `de` or `pt-BR`. English stands in for one that is empty or unknown.
  explicit Language(std::string_view tag);

  /// Whether English stands in for another language that was asked for.
  bool is_fallback() const { return is_fallback_; }

  const std::string& name(Names kind, int index, bool is_abbreviated, LetterCase letter_case);

  /// A number in words. `variation` picks among the forms that a language has, by an ending such
  /// as `-er` or by the name of one of ICU's rule sets, such as `%spellout-ordinal-feminine`.
  std::string words(std::int64_t number, bool is_ordinal, std::string_view variation);
  /// `digits`, which show `number`, with what makes them an ordinal, as in `21st`.
  std::string ordinal(std::int64_t number, std::string_view digits);

 private:
  using IcuHandle = std::shared_ptr<void*>;

  std::string words_by(std::int64_t number, std::string_view rule_set);

  std::string locale_ = "en";
  bool is_fallback_ = false;
  IcuHandle dates_;
  IcuHandle words_;
  IcuHandle ordinals_;
  std::vector<std::string> rule_sets_;  // of `words_`, with the usual forms first
  std::map<std::tuple<Names, int, bool, LetterCase>, std::string> names_;
};

}  // namespace coppice::xquery
