#include "xpath/xquery/atomic/duration.hpp"

#include <array>
#include <cstring>
#include <limits>

#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// A duration with only months has this tag, and them in its word. One with no months has seconds
/// in its word and nanoseconds in its extra bits. One with both has its `Duration` as bytes.
constexpr std::int16_t kMonthsTag = 1;

constexpr Int128 kLargestPart = std::numeric_limits<std::int64_t>::max();

/// Takes a number and its letter, if they come next, and adds `unit` times the number to `total`.
bool take_part(TextCursor& cursor, char letter, Int128 unit, Int128& total) {
  TextCursor ahead = cursor;
  const std::string_view digits = ahead.take_digits();
  if (digits.empty()) return false;
  std::string_view fraction;
  if (letter == 'S' && ahead.take('.')) {
    fraction = ahead.take_digits();
    if (fraction.empty()) return false;
  }
  if (!ahead.take(letter)) return false;
  total += value_of_digits(digits, kLargestPart + 1) * unit + nanoseconds_of_digits(fraction);
  cursor = ahead;
  return true;
}

void append_part(Int128 count, char letter, std::string& out) {
  if (count != 0) out.append(std::to_string(static_cast<std::int64_t>(count))) += letter;
}

}  // namespace

bool Duration::is_in_range() const {
  constexpr Int128 kMostNanoseconds = kLargestPart * kNanosecondsPerSecond;
  return months >= -kLargestPart && months <= kLargestPart && nanoseconds >= -kMostNanoseconds &&
         nanoseconds <= kMostNanoseconds;
}

void fail_duration_range() {
  fail("FODT0002", "a duration is too long: its months and its seconds must each be below 2^63");
}

Item duration_item(Duration value, Type type) {
  if (type == Type::year_month_duration) value.nanoseconds = 0;
  if (type == Type::day_time_duration) value.months = 0;
  if (!value.is_in_range()) fail_duration_range();
  if (value.months == 0) {
    const auto seconds = static_cast<std::int64_t>(value.nanoseconds / kNanosecondsPerSecond);
    const Int128 rest = value.nanoseconds - Int128{seconds} * kNanosecondsPerSecond;
    return Item::of_bits(type, {seconds, static_cast<std::uint32_t>(rest)});
  }
  if (value.nanoseconds == 0) {
    return Item::of_bits(type, {static_cast<std::int64_t>(value.months), 0, kMonthsTag});
  }
  const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  return Item::of_text({bytes.data(), bytes.size()}, type);
}

Duration duration_of(const Item& item) {
  if (item.has_bytes()) {
    std::array<char, sizeof(Duration)> bytes{};
    std::memcpy(bytes.data(), item.text().data(), bytes.size());
    return std::bit_cast<Duration>(bytes);
  }
  const Item::Bits bits = item.bits();
  if (bits.tag == kMonthsTag) return {bits.word, 0};
  return {0, Int128{bits.word} * kNanosecondsPerSecond + static_cast<std::int32_t>(bits.extra)};
}

std::optional<Duration> parse_duration(std::string_view text, Type type) {
  TextCursor cursor{text};
  const bool is_negative = cursor.take('-');
  if (!cursor.take('P') || cursor.at_end()) return std::nullopt;
  Duration value;
  if (type != Type::day_time_duration) {
    take_part(cursor, 'Y', 12, value.months);
    take_part(cursor, 'M', 1, value.months);
  }
  if (type != Type::year_month_duration) {
    take_part(cursor, 'D', Int128{kSecondsPerDay} * kNanosecondsPerSecond, value.nanoseconds);
    if (cursor.take('T')) {
      if (cursor.at_end()) return std::nullopt;
      take_part(cursor, 'H', Int128{3600} * kNanosecondsPerSecond, value.nanoseconds);
      take_part(cursor, 'M', Int128{60} * kNanosecondsPerSecond, value.nanoseconds);
      take_part(cursor, 'S', kNanosecondsPerSecond, value.nanoseconds);
    }
  }
  if (!cursor.at_end()) return std::nullopt;
  return is_negative ? Duration{-value.months, -value.nanoseconds} : value;
}

void append_second_fraction(std::int32_t nanoseconds, std::string& out) {
  if (nanoseconds != 0) out += '.';
  for (std::int32_t unit = kNanosecondsPerSecond / 10; nanoseconds != 0; unit /= 10) {
    out += static_cast<char>('0' + nanoseconds / unit);
    nanoseconds %= unit;
  }
}

void append_duration(const Item& item, std::string& out) {
  Duration value = duration_of(item);
  if (value == Duration{}) {
    out += item.is(Type::year_month_duration) ? "P0M" : "PT0S";
    return;
  }
  if (value.months < 0 || value.nanoseconds < 0) {
    out += '-';
    value = {-value.months, -value.nanoseconds};
  }
  const auto seconds = static_cast<std::int64_t>(value.nanoseconds / kNanosecondsPerSecond);
  const auto fraction = static_cast<std::int32_t>(value.nanoseconds % kNanosecondsPerSecond);
  out += 'P';
  append_part(value.months / 12, 'Y', out);
  append_part(value.months % 12, 'M', out);
  append_part(seconds / kSecondsPerDay, 'D', out);
  if (seconds % kSecondsPerDay != 0 || fraction != 0) out += 'T';
  append_part(seconds / 3600 % 24, 'H', out);
  append_part(seconds / 60 % 60, 'M', out);
  if (seconds % 60 == 0 && fraction == 0) return;
  out += std::to_string(seconds % 60);
  append_second_fraction(fraction, out);
  out += 'S';
}

}  // namespace coppice::xquery
