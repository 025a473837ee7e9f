#include "xpath/xquery/atomic/date_time.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>

#include "base/format.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// An item's word is its local time in seconds from 1970, its extra bits are nanoseconds, and its
/// tag is its zone, or this.
constexpr std::int16_t kNoZone = std::numeric_limits<std::int16_t>::min();

/// Which fields a type has.
struct DateFields {
  bool year;
  bool month;
  bool day;
  bool time;

  bool has_date() const { return year || month || day; }
};

DateFields date_fields(Type type) {
  switch (type) {
    case Type::date: return {true, true, true, false};
    case Type::time: return {false, false, false, true};
    case Type::g_year_month: return {true, true, false, false};
    case Type::g_year: return {true, false, false, false};
    case Type::g_month_day: return {false, true, true, false};
    case Type::g_day: return {false, false, true, false};
    case Type::g_month: return {false, true, false, false};
    default: return {true, true, true, true};
  }
}

template <typename Number>
Number floor_quotient(Number dividend, std::int64_t divisor) {
  return (dividend >= 0 ? dividend : dividend - (divisor - 1)) / divisor;
}

// Days are counted in years that start in March, which puts the leap day last. The calendar repeats
// in eras of 400 years, and five months from March on always have 153 days.
constexpr std::int64_t kDaysPerEra = 146'097;
constexpr std::int64_t kDaysFromYearZeroTo1970 = 719'468;

std::int64_t days_before_year(std::int64_t year_of_era) {
  return year_of_era * 365 + year_of_era / 4 - year_of_era / 100;
}

DateTime fields_of_seconds(std::int64_t seconds) {
  const std::int64_t days = floor_quotient(seconds, kSecondsPerDay);
  const auto clock = static_cast<int>(seconds - days * kSecondsPerDay);
  const std::int64_t era = floor_quotient(days + kDaysFromYearZeroTo1970, kDaysPerEra);
  const std::int64_t day_of_era = days + kDaysFromYearZeroTo1970 - era * kDaysPerEra;
  std::int64_t year = std::min<std::int64_t>(day_of_era / 365, 399);
  if (days_before_year(year) > day_of_era) --year;
  const auto day_of_year = static_cast<int>(day_of_era - days_before_year(year));
  const int from_march = (5 * day_of_year + 2) / 153;
  return {.year = era * 400 + year + (from_march >= 10 ? 1 : 0),
          .month = (from_march + 2) % 12 + 1,
          .day = day_of_year - (153 * from_march + 2) / 5 + 1,
          .hour = clock / 3600,
          .minute = clock / 60 % 60,
          .second = clock % 60};
}

bool take_date(TextCursor& cursor, DateFields has, DateTime& value) {
  if (has.year) {
    const bool is_negative = cursor.take('-');
    const std::string_view digits = cursor.take_digits();
    if (digits.size() < 4 || (digits.size() > 4 && digits.front() == '0')) return false;
    // The stand-in for a year that is out of range is a leap year, so that any day of it parses.
    value.year = value_of_digits(digits, kLastYear + 1) * (is_negative ? -1 : 1);
  } else if (!cursor.take('-')) {
    return false;
  }
  if ((has.month || has.day) && !cursor.take('-')) return false;
  if (has.month && !cursor.take_two_digits(value.month)) return false;
  if (has.day && !(cursor.take('-') && cursor.take_two_digits(value.day))) return false;
  return value.month >= 1 && value.month <= 12 && value.day >= 1 &&
         value.day <= days_in_month(value.year, value.month);
}

bool take_clock(TextCursor& cursor, DateTime& value) {
  if (!(cursor.take_two_digits(value.hour) && cursor.take(':') &&
        cursor.take_two_digits(value.minute) && cursor.take(':') &&
        cursor.take_two_digits(value.second))) {
    return false;
  }
  std::string_view fraction;
  if (cursor.take('.')) {
    fraction = cursor.take_digits();
    if (fraction.empty()) return false;
    value.nanosecond = nanoseconds_of_digits(fraction);
  }
  if (value.hour == 24) {
    return value.minute == 0 && value.second == 0 &&
           fraction.find_first_not_of('0') == std::string_view::npos;
  }
  return value.hour < 24 && value.minute < 60 && value.second < 60;
}

bool take_zone(TextCursor& cursor, DateTime& value) {
  if (cursor.take('Z')) {
    value.zone = 0;
    return true;
  }
  const bool is_west = cursor.take('-');
  int hours = 0;
  int minutes = 0;
  if (!((is_west || cursor.take('+')) && cursor.take_two_digits(hours) && cursor.take(':') &&
        cursor.take_two_digits(minutes))) {
    return false;
  }
  value.zone = static_cast<std::int16_t>((hours * 60 + minutes) * (is_west ? -1 : 1));
  return minutes < 60 && hours * 60 + minutes <= kMostZoneMinutes;
}

/// Moves 24:00:00 to the start of the next day.
void carry_midnight(DateTime& value) {
  value.hour = 0;
  if (++value.day <= days_in_month(value.year, value.month)) return;
  value.day = 1;
  value.month = value.month % 12 + 1;
  if (value.month == 1) ++value.year;
}

void append_two_digits(int value, std::string& out) {
  out += static_cast<char>('0' + value / 10);
  out += static_cast<char>('0' + value % 10);
}

}  // namespace

int days_in_month(std::int64_t year, int month) {
  static constexpr std::array<int, 12> kDays = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool is_leap = month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return is_leap ? 29 : kDays[month - 1];
}

std::int64_t day_number(std::int64_t year, int month, int day) {
  if (month <= 2) --year;
  const std::int64_t era = floor_quotient(year, 400);
  const int day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  return era * kDaysPerEra + days_before_year(year - era * 400) + day_of_year -
         kDaysFromYearZeroTo1970;
}

void fail_year_range() {
  fail("FODT0001", formatted("a date is out of range: years run from -{0} to {0}", kLastYear));
}

Item date_time_item(DateTime value, Type type) {
  const DateFields has = date_fields(type);
  const DateTime defaults;
  if (!has.year) value.year = defaults.year;
  if (!has.month) value.month = defaults.month;
  if (!has.day) value.day = defaults.day;
  if (!value.is_in_range()) fail_year_range();
  Item::Bits bits{day_number(value.year, value.month, value.day) * kSecondsPerDay, 0,
                  value.zone.value_or(kNoZone)};
  if (has.time) {
    bits.word += value.hour * 3600 + value.minute * 60 + value.second;
    bits.extra = value.nanosecond;
  }
  return Item::of_bits(type, bits);
}

std::optional<std::int16_t> zone_of(const Item& item) {
  const std::int16_t tag = item.bits().tag;
  return tag == kNoZone ? std::nullopt : std::optional{tag};
}

DateTime date_time_of(const Item& item) {
  DateTime value = fields_of_seconds(item.bits().word);
  value.nanosecond = static_cast<std::int32_t>(item.bits().extra);
  value.zone = zone_of(item);
  return value;
}

Int128 instant_of(const Item& item, std::int16_t zone_minutes) {
  const Item::Bits bits = item.bits();
  const std::int64_t seconds = bits.word - zone_of(item).value_or(zone_minutes) * 60;
  return Int128{seconds} * kNanosecondsPerSecond + bits.extra;
}

DateTime date_time_at(Int128 instant, std::optional<std::int16_t> zone) {
  constexpr Int128 kMostSeconds = Int128{kLastYear} * 366 * kSecondsPerDay;
  const Int128 seconds = floor_quotient(instant, kNanosecondsPerSecond);
  if (seconds > kMostSeconds || seconds < -kMostSeconds) fail_year_range();
  DateTime value = fields_of_seconds(static_cast<std::int64_t>(seconds) + zone.value_or(0) * 60);
  value.nanosecond = static_cast<std::int32_t>(instant - seconds * kNanosecondsPerSecond);
  value.zone = zone;
  return value;
}

Item after_duration(const Item& item, const Duration& duration) {
  if (duration.months == 0) {
    const Int128 step = item.is(Type::time)
                            ? duration.nanoseconds % (kSecondsPerDay * kNanosecondsPerSecond)
                            : duration.nanoseconds;
    return date_time_item(date_time_at(instant_of(item, 0) + step, zone_of(item)), item.type());
  }
  DateTime value = date_time_of(item);
  const Int128 months = value.year * 12 + (value.month - 1) + duration.months;
  value.year = static_cast<std::int64_t>(floor_quotient(months, 12));
  value.month = static_cast<int>(months - Int128{value.year} * 12) + 1;
  value.day = std::min(value.day, days_in_month(value.year, value.month));
  return after_duration(date_time_item(value, item.type()), {0, duration.nanoseconds});
}

std::optional<DateTime> parse_date_time(std::string_view text, Type type) {
  const DateFields has = date_fields(type);
  TextCursor cursor{text};
  DateTime value;
  if (has.has_date() && !take_date(cursor, has, value)) return std::nullopt;
  if (has.has_date() && has.time && !cursor.take('T')) return std::nullopt;
  if (has.time && !take_clock(cursor, value)) return std::nullopt;
  if (!cursor.at_end() && !(take_zone(cursor, value) && cursor.at_end())) return std::nullopt;
  if (value.hour == 24) carry_midnight(value);
  return value;
}

void append_date_time(const Item& item, std::string& out) {
  const DateFields has = date_fields(item.type());
  const DateTime value = date_time_of(item);
  if (has.year) {
    const std::string digits = std::to_string(std::abs(value.year));
    if (value.year < 0) out += '-';
    out.append(4 - std::min<std::size_t>(4, digits.size()), '0').append(digits);
  } else if (has.has_date()) {
    out += '-';
  }
  if (has.month || has.day) out += '-';
  if (has.month) append_two_digits(value.month, out);
  if (has.day) append_two_digits(value.day, out += '-');
  if (has.time) {
    if (has.has_date()) out += 'T';
    append_two_digits(value.hour, out);
    append_two_digits(value.minute, out += ':');
    append_two_digits(value.second, out += ':');
    append_second_fraction(value.nanosecond, out);
  }
  if (value.zone == 0) {
    out += 'Z';
  } else if (value.zone) {
    append_two_digits(std::abs(*value.zone) / 60, out += *value.zone < 0 ? '-' : '+');
    append_two_digits(std::abs(*value.zone) % 60, out += ':');
  }
}

}  // namespace coppice::xquery
