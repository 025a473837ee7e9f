#include "table/value_types.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <limits>

#include "base/parse_number.hpp"

namespace coppice::table {
namespace {

using Parsed = std::optional<std::int64_t>;

/// A double holds every integer up to this.
constexpr std::int64_t kExactIntegers = std::int64_t{1} << std::numeric_limits<double>::digits;
constexpr std::string_view kDatePattern = "0000-00-00";
constexpr std::string_view kTimePattern = "T00:00:00";

constexpr TypeSet bit_of(Type type) { return 1U << static_cast<unsigned>(type); }
bool is_digit(char character) { return character >= '0' && character <= '9'; }

/// Takes the digits off the front of `text`, and returns them.
std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

bool take_character(std::string_view& text, char wanted) {
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

Parsed parse_integer(std::string_view text) {
  const std::size_t first = text.starts_with('-') ? 1 : 0;
  if (text.size() > 1 && text[first] == '0') return std::nullopt;
  return parse_number<std::int64_t>(text);
}

/// A decimal number from its first digit that is not zero to its last. It may hold the point.
std::string_view significant_part(std::string_view number) {
  number = number.substr(0, number.find_first_of("eE"));
  const std::size_t first = number.find_first_not_of("-0.");
  if (first == std::string_view::npos) return {};
  return number.substr(first, number.find_last_not_of("0.") + 1 - first);
}

/// Whether the shortest decimal that reads back as `value` is the number that `text` writes.
bool reads_back(double value, std::string_view text) {
  std::string_view given = significant_part(text);
  if (given.empty()) return true;
  if (given.size() <= std::numeric_limits<double>::digits10 && std::isnormal(value)) return true;
  std::array<char, 32> buffer{};
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr;
  for (const char digit : significant_part({buffer.data(), end})) {
    take_character(given, '.');
    if (digit != '.' && !take_character(given, digit)) return false;
  }
  return given.empty();
}

/// Takes JSON's syntax for a number, which has no leading zero or plus sign to lose.
Parsed parse_double(std::string_view text) {
  std::string_view rest = text;
  take_character(rest, '-');
  const std::string_view whole = take_digits(rest);
  if (whole.empty() || (whole.size() > 1 && whole[0] == '0')) return std::nullopt;
  // A long run of digits is more likely an id than a quantity, even where a double can hold it.
  if (rest.empty() && parse_number<std::int64_t>(whole).value_or(INT64_MAX) > kExactIntegers) {
    return std::nullopt;
  }
  if (take_character(rest, '.') && take_digits(rest).empty()) return std::nullopt;
  const std::optional<double> value = parse_number<double>(text);
  if (!value || !reads_back(*value, text)) return std::nullopt;
  return std::bit_cast<std::int64_t>(*value);
}

/// Whether `text` starts like `pattern`, in which 0 stands for any digit.
bool starts_like(std::string_view text, std::string_view pattern) {
  if (text.size() < pattern.size()) return false;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '0' ? !is_digit(text[i]) : text[i] != pattern[i]) return false;
  }
  return true;
}

unsigned two_digits(std::string_view text, std::size_t at) {
  return (text[at] - '0') * 10 + (text[at + 1] - '0');
}

Parsed parse_date(std::string_view text) {
  if (text.size() != kDatePattern.size() || !starts_like(text, kDatePattern)) return std::nullopt;
  const auto year = static_cast<int>(two_digits(text, 0) * 100 + two_digits(text, 2));
  const std::chrono::year_month_day date(std::chrono::year(year),
                                         std::chrono::month(two_digits(text, 5)),
                                         std::chrono::day(two_digits(text, 8)));
  if (year == 0 || !date.ok()) return std::nullopt;
  return std::chrono::sys_days{date}.time_since_epoch().count();
}

Parsed parse_timestamp(std::string_view text, bool is_utc) {
  const Parsed days = parse_date(text.substr(0, kDatePattern.size()));
  if (!days) return std::nullopt;
  text.remove_prefix(kDatePattern.size());
  if (!starts_like(text, kTimePattern)) return std::nullopt;
  const unsigned hour = two_digits(text, 1);
  const unsigned minute = two_digits(text, 4);
  const unsigned second = two_digits(text, 7);
  if (hour > 23 || minute > 59 || second > 59) return std::nullopt;
  text.remove_prefix(kTimePattern.size());

  const bool has_fraction = take_character(text, '.');
  const std::string_view fraction = has_fraction ? take_digits(text) : "";
  constexpr std::size_t kMicroDigits = 6;
  if (has_fraction && fraction.empty()) return std::nullopt;
  if (fraction.find_first_not_of('0', kMicroDigits) != std::string_view::npos) return std::nullopt;
  // Parquet has no place for any other offset.
  if (is_utc ? text != "Z" && text != "+00:00" : !text.empty()) return std::nullopt;

  std::int64_t time = ((*days * 24 + hour) * 60 + minute) * 60 + second;
  for (std::size_t i = 0; i < kMicroDigits; ++i) {
    time = time * 10 + (i < fraction.size() ? fraction[i] - '0' : 0);
  }
  return time;
}

}  // namespace

std::optional<std::int64_t> parse_value(Type type, std::string_view text) {
  switch (type) {
    case Type::boolean: return text == "true" ? Parsed(1) : text == "false" ? Parsed(0) : Parsed();
    case Type::int64: return parse_integer(text);
    case Type::double_: return parse_double(text);
    case Type::date: return parse_date(text);
    default: return parse_timestamp(text, type == Type::timestamp_utc);
  }
}

TypeSet types_of(std::string_view text, TypeSet candidates) {
  // No text has two types, but for an integer that a double holds too.
  for (TypeSet untried = candidates; untried != 0; untried &= untried - 1) {
    const Type type = preferred_type(untried);
    const Parsed value = parse_value(type, text);
    if (!value) continue;
    const bool is_double_too =
        type == Type::int64 && *value >= -kExactIntegers && *value <= kExactIntegers;
    return bit_of(type) | (is_double_too ? candidates & bit_of(Type::double_) : 0);
  }
  return 0;
}

Type preferred_type(TypeSet types) {
  return types == 0 ? Type::string : static_cast<Type>(std::countr_zero(types));
}

std::string_view name_of(Type type) {
  static constexpr std::array<std::string_view, 8> kNames = {
      "boolean", "int64", "double", "date", "timestamp", "timestamp", "string", "struct"};
  return kNames.at(static_cast<std::size_t>(type));
}

}  // namespace coppice::table
