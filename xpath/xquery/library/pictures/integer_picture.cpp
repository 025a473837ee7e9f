#include "xpath/xquery/library/pictures/integer_picture.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"

namespace coppice::xquery {
namespace {

/// Longer numbers are always written in digits.
constexpr std::int64_t kLargestSpelled = 999'999'999'999'999;
constexpr std::int64_t kLargestRoman = 4999;
constexpr std::int64_t kLargestSymbol = 20;

constexpr auto kAlphabets = std::to_array<std::u32string_view>({
    U"abcdefghijklmnopqrstuvwxyz",
    U"ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    U"αβγδεζηθικλμνξοπρστυφχψω",
    U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ",
});
constexpr std::u32string_view kFirstSymbols = U"①⑴⒈";

std::u32string_view alphabet_from(char32_t first) {
  const auto* found = std::ranges::find(kAlphabets, first, [](auto letters) { return letters[0]; });
  return found == kAlphabets.end() ? U"" : *found;
}

/// Counts as a spreadsheet's columns do: after z comes aa.
std::string alphabetic_numeral(std::int64_t number, std::u32string_view alphabet) {
  std::u32string letters;
  for (; number > 0; number = (number - 1) / std::ssize(alphabet)) {
    letters.insert(letters.begin(), alphabet[(number - 1) % std::ssize(alphabet)]);
  }
  return utf8_of(letters);
}

std::string roman_numeral(std::int64_t number) {
  static constexpr auto kNumerals = std::to_array<std::pair<int, std::string_view>>({{1000, "m"},
                                                                                     {900, "cm"},
                                                                                     {500, "d"},
                                                                                     {400, "cd"},
                                                                                     {100, "c"},
                                                                                     {90, "xc"},
                                                                                     {50, "l"},
                                                                                     {40, "xl"},
                                                                                     {10, "x"},
                                                                                     {9, "ix"},
                                                                                     {5, "v"},
                                                                                     {4, "iv"},
                                                                                     {1, "i"}});
  std::string text;
  for (const auto& [value, numeral] : kNumerals) {
    for (; number >= value; number -= value) text += numeral;
  }
  return text;
}

/// Empty if the picture's kind is digits, or cannot show this number.
std::string numeral_without_digits(std::int64_t number, const IntegerPicture& picture,
                                   Language& language) {
  if (number > kLargestSpelled) return {};
  switch (picture.kind) {
    case IntegerPicture::Kind::digits: break;
    case IntegerPicture::Kind::letters:
      return alphabetic_numeral(number, alphabet_from(picture.first));
    case IntegerPicture::Kind::symbols:
      if (number < 1 || number > kLargestSymbol) break;
      return utf8_of(std::u32string(1, picture.first + number - 1));
    case IntegerPicture::Kind::roman:
      if (number > kLargestRoman) break;
      return in_letter_case(roman_numeral(number), picture.letter_case);
    case IntegerPicture::Kind::words:
      return in_letter_case(language.words(number, picture.is_ordinal, picture.variation),
                            picture.letter_case);
    case IntegerPicture::Kind::kanji: {
      thread_local Language japanese("ja");
      return japanese.words(number, picture.is_ordinal, {});
    }
  }
  return {};
}

}  // namespace

IntegerPicture parse_format_token(std::string_view token, const PictureSource& source) {
  using Kind = IntegerPicture::Kind;
  const std::u32string letters = code_points_of(token);
  if (auto digits = parse_digit_pattern(letters, source)) return {.digits = std::move(*digits)};
  if (token == "i") return {.kind = Kind::roman};
  if (token == "I") return {.kind = Kind::roman, .letter_case = LetterCase::upper};
  if (token == "w") return {.kind = Kind::words};
  if (token == "W") return {.kind = Kind::words, .letter_case = LetterCase::upper};
  if (token == "Ww") return {.kind = Kind::words, .letter_case = LetterCase::title};
  if (token == "一") return {.kind = Kind::kanji};
  if (letters.size() != 1) return {};
  if (!alphabet_from(letters[0]).empty()) return {.kind = Kind::letters, .first = letters[0]};
  if (kFirstSymbols.find(letters[0]) == std::u32string_view::npos) return {};
  return {.kind = Kind::symbols, .first = letters[0]};
}

bool read_format_modifier(std::string_view text, IntegerPicture& picture) {
  // `a` and `t` choose between numerals that share their first character, and no two here do.
  if (text.ends_with('a') || text.ends_with('t')) text.remove_suffix(1);
  if (text.empty()) return true;
  const std::string_view variation = text.substr(1);
  const bool is_bracketed = variation.size() > 2 && variation[0] == '(' && variation.back() == ')';
  if ((text[0] != 'o' && text[0] != 'c') || !(variation.empty() || is_bracketed)) return false;
  picture.is_ordinal = text[0] == 'o';
  if (is_bracketed) picture.variation = variation.substr(1, variation.size() - 2);
  return true;
}

IntegerPicture parse_integer_picture(std::string_view text) {
  const PictureSource source{text, "FODF1310", "'001', '#,##0', 'I', 'a', 'Ww' or '1;o'"};
  const std::size_t semicolon = text.rfind(';');
  const std::string_view token = text.substr(0, semicolon);
  if (token.empty()) source.reject("it does not say which numerals to use");
  IntegerPicture picture = parse_format_token(token, source);
  if (semicolon != std::string_view::npos &&
      !read_format_modifier(text.substr(semicolon + 1), picture)) {
    source.reject("only c, o, a and t may follow its last semicolon");
  }
  return picture;
}

std::string format_integer(const Item& integer, const IntegerPicture& picture, Language& language) {
  const std::string canonical = text_of(integer);
  TextCursor cursor{canonical};
  const std::string sign = cursor.take('-') ? "-" : "";
  const std::string_view digits = cursor.rest;
  std::string text =
      numeral_without_digits(value_of_digits(digits, kLargestSpelled + 1), picture, language);
  if (!text.empty()) return sign + text;
  picture.digits.append_whole(digits, text);
  if (!picture.is_ordinal) return sign + text;
  // The last digits settle the ending of a long number.
  const std::string_view last =
      digits.substr(digits.size() - std::min<std::size_t>(15, digits.size()));
  return sign + language.ordinal(value_of_digits(last, kLargestSpelled), text);
}

}  // namespace coppice::xquery
