#include "xpath/xquery/library/pictures/number_picture.hpp"

#include <algorithm>
#include <cmath>

#include "xpath/unicode.hpp"
#include "xpath/xquery/atomic/arithmetic.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/floating.hpp"

namespace coppice::xquery {
namespace {

std::string format_property(const DecimalFormat& format, const char* name, const char* otherwise) {
  const auto found = format.find(name);
  return found == format.end() ? otherwise : found->second;
}

char32_t format_character(const DecimalFormat& format, const char* name, const char* otherwise) {
  return code_points_of(format_property(format, name, otherwise))[0];
}

class SubpictureReader {
 public:
  SubpictureReader(const DecimalSymbols& symbols, const PictureSource& source)
      : symbols_(symbols), source_(source) {}

  Subpicture read(std::u32string_view text) const {
    const auto is_active = [this](char32_t c) {
      return is_digit(c) || c == symbols_.optional_digit || c == symbols_.point ||
             c == symbols_.grouping;
    };
    const std::size_t start = std::ranges::find_if(text, is_active) - text.begin();
    const std::size_t end = text.rend() - std::find_if(text.rbegin(), text.rend(), is_active);
    if (end == 0) source_.reject("it has no digit");
    Subpicture picture{utf8_of(text.substr(0, start)), utf8_of(text.substr(end))};
    std::u32string_view mantissa = text.substr(start, end - start);
    if (const std::size_t at = mantissa.find(symbols_.exponent); at != std::u32string_view::npos) {
      picture.exponent = read_exponent(mantissa.substr(at + 1));
      mantissa = mantissa.substr(0, at);
    }
    read_mantissa(mantissa, picture);
    const auto percents = std::ranges::count(text, symbols_.percent);
    const auto per_milles = std::ranges::count(text, symbols_.per_mille);
    if (percents + per_milles + (picture.exponent ? 1 : 0) > 1) {
      source_.reject("it may have only one percent sign, per-mille sign or exponent");
    }
    if (percents + per_milles > 0) picture.multiplier = percents > 0 ? 100 : 1000;
    return picture;
  }

 private:
  bool is_digit(char32_t c) const { return c - symbols_.zero <= 9; }

  DigitPattern read_exponent(std::u32string_view text) const {
    if (!std::ranges::all_of(text, [this](char32_t c) { return is_digit(c); })) {
      source_.reject("only digits may follow its exponent's separator");
    }
    return {symbols_.zero, text.size()};
  }

  /// Reads the signs on one side of the point, from the point outwards.
  DigitPattern read_side(std::u32string_view signs) const {
    DigitPattern side{symbols_.zero, 0};
    for (const char32_t c : signs) {
      const std::size_t position = side.mandatory + side.optional;
      if (c == symbols_.optional_digit) {
        ++side.optional;
      } else if (is_digit(c)) {
        if (side.optional > 0)
          source_.reject("an optional digit stands between a digit and the point");
        ++side.mandatory;
      } else if (c == symbols_.point) {
        source_.reject("it has two decimal points");
      } else if (c != symbols_.grouping) {
        source_.reject("other text stands among its digits");
      } else if (position == 0 ||
                 (!side.separators.empty() && side.separators.back().position == position)) {
        source_.reject("a grouping separator stands next to another, to the point or to the end");
      } else {
        side.separators.push_back({position, c});
      }
    }
    return side;
  }

  void read_mantissa(std::u32string_view text, Subpicture& picture) const {
    const std::u32string_view before = text.substr(0, text.find(symbols_.point));
    picture.whole = read_side(std::u32string(before.rbegin(), before.rend()));
    picture.fraction = read_side(text.substr(std::min(before.size() + 1, text.size())));
    picture.mantissa_digits = picture.whole.mandatory;
    DigitPattern& whole = picture.whole;
    const bool has_fraction = picture.fraction.mandatory + picture.fraction.optional > 0;
    if (whole.mandatory > 0) return;
    if (whole.optional == 0 && !has_fraction) source_.reject("it has no digit");
    // With no mandatory digit before the point, the standard still has some digit shown.
    if (picture.exponent && !has_fraction) picture.fraction.mandatory = 1;
    if (whole.optional > 0 && (picture.exponent || !has_fraction)) {
      --whole.optional;
      ++whole.mandatory;
    } else if (picture.fraction.mandatory == 0) {
      --picture.fraction.optional;
      ++picture.fraction.mandatory;
    }
  }

  const DecimalSymbols& symbols_;
  const PictureSource& source_;
};

/// A magnitude as `0.digits` times `10^point`. No zero starts or ends the digits, so zero has none.
struct Significand {
  std::string digits;
  std::int64_t point = 0;

  void drop_last_zeros() {
    digits.erase(digits.find_last_not_of('0') + 1);
    if (digits.empty()) point = 0;
  }

  void round_to(std::size_t places) {
    const std::int64_t kept = point + static_cast<std::int64_t>(places);
    if (kept >= std::ssize(digits)) return;
    const std::string_view dropped = kept < 0 ? "" : std::string_view{digits}.substr(kept);
    const bool is_odd = kept > 0 && digits[kept - 1] % 2 == 1;
    const bool rounds_up = dropped > "5" || (dropped == "5" && is_odd);
    digits.resize(std::max<std::int64_t>(kept, 0));
    if (!rounds_up) return drop_last_zeros();
    digits.erase(digits.find_last_not_of('9') + 1);
    if (digits.empty()) {
      digits = "0";
      ++point;
    }
    ++digits.back();
  }
};

Significand significand_of(const Item& number) {
  Significand value;
  if (is_floating(number.type())) {
    ShortestDigits shortest = shortest_digits(number.floating(), number.type());
    value = {std::move(shortest.digits), shortest.exponent + 1};
  } else {
    std::string text = text_of(number);
    std::erase(text, '-');
    const std::size_t point = std::min(text.find('.'), text.size());
    text.erase(point, 1);
    const std::size_t zeros = std::min(text.find_first_not_of('0'), text.size());
    value = {text.substr(zeros),
             static_cast<std::int64_t>(point) - static_cast<std::int64_t>(zeros)};
  }
  value.drop_last_zeros();
  return value;
}

}  // namespace

DecimalSymbols::DecimalSymbols(const DecimalFormat& format)
    : point(format_character(format, "decimal-separator", ".")),
      grouping(format_character(format, "grouping-separator", ",")),
      exponent(format_character(format, "exponent-separator", "e")),
      percent(format_character(format, "percent", "%")),
      per_mille(format_character(format, "per-mille", "‰")),
      zero(format_character(format, "zero-digit", "0")),
      optional_digit(format_character(format, "digit", "#")),
      pattern_separator(format_character(format, "pattern-separator", ";")),
      minus(format_property(format, "minus-sign", "-")),
      infinity(format_property(format, "infinity", "Infinity")),
      not_a_number(format_property(format, "NaN", "NaN")) {}

NumberPicture::NumberPicture(std::string_view text, const DecimalFormat& decimal_format)
    : symbols_(decimal_format) {
  const PictureSource source{text, "FODF1310", "'#,##0.00', '0.0%' or '0.00e0'"};
  const SubpictureReader reader(symbols_, source);
  const std::u32string signs = code_points_of(text);
  const std::size_t middle = signs.find(symbols_.pattern_separator);
  if (middle != signs.rfind(symbols_.pattern_separator)) source.reject("it has over two parts");
  positive_ = reader.read(signs.substr(0, middle));
  if (middle != std::u32string::npos) {
    negative_ = reader.read(signs.substr(middle + 1));
  } else {
    negative_ = positive_;
    negative_.prefix.insert(0, symbols_.minus);
  }
}

void NumberPicture::append_magnitude(const Item& number, const Subpicture& picture,
                                     std::string& out) const {
  Significand value = significand_of(number);
  std::int64_t exponent = 0;
  if (picture.exponent && !value.digits.empty()) {
    exponent = value.point - static_cast<std::int64_t>(picture.mantissa_digits);
    value.point -= exponent;
  }
  value.round_to(picture.fraction.mandatory + picture.fraction.optional);
  const std::size_t whole_count = std::max<std::int64_t>(value.point, 0);
  std::string& digits = value.digits;
  digits.insert(0, std::max<std::int64_t>(-value.point, 0), '0');
  digits.resize(std::max(digits.size(), whole_count), '0');
  picture.whole.append_whole(std::string_view{digits}.substr(0, whole_count), out);
  if (digits.size() > whole_count || picture.fraction.mandatory > 0) {
    xpath::append_code_point(symbols_.point, out);
    picture.fraction.append_fraction(std::string_view{digits}.substr(whole_count), out);
  }
  if (!picture.exponent) return;
  xpath::append_code_point(symbols_.exponent, out);
  if (exponent < 0) out += symbols_.minus;
  picture.exponent->append_whole(std::to_string(std::abs(exponent)), out);
}

std::string NumberPicture::format(const Item& number) const {
  if (is_nan(number)) return symbols_.not_a_number;
  const bool is_exact = !is_floating(number.type());
  const bool is_negative = is_exact ? exact_sign(number) < 0 : std::signbit(number.floating());
  const Subpicture& picture = is_negative ? negative_ : positive_;
  const Item scaled =
      calculate(number, Arithmetic::multiply, Item::of_integer(picture.multiplier), 0);
  std::string text = picture.prefix;
  if (!is_exact && std::isinf(scaled.floating())) {
    text += symbols_.infinity;
  } else {
    append_magnitude(scaled, picture, text);
  }
  return text + picture.suffix;
}

}  // namespace coppice::xquery
