// Dates, times, and the partial dates such as `xs:gYear`: their fields, how an item holds one, and
// their text. The calendar is the proleptic Gregorian one with a year zero, as in XML Schema 1.1.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// The types that are a date, a time, both, or a part of a date.
constexpr bool is_temporal(Type type) { return type >= Type::date_time && type <= Type::g_month; }

/// Years run from minus this to this.
inline constexpr std::int64_t kLastYear = 99'999'999'999;
/// The furthest that a time zone may be from UTC.
inline constexpr int kMostZoneMinutes = 14 * 60;

/// The defaults are what a value has for the fields that its type lacks. 1972 is a leap year and
/// January is a long month, so every day of a partial date exists.
struct DateTime {
  std::int64_t year = 1972;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
  std::int32_t nanosecond = 0;
  std::optional<std::int16_t> zone;  // in minutes east of UTC

  bool is_in_range() const { return year >= -kLastYear && year <= kLastYear; }
};

int days_in_month(std::int64_t year, int month);
/// The number of days from 1970-01-01 to this date.
std::int64_t day_number(std::int64_t year, int month, int day);

/// Keeps the fields that `type` has. A year that is out of range is FODT0001.
Item date_time_item(DateTime value, Type type);
DateTime date_time_of(const Item& item);
std::optional<std::int16_t> zone_of(const Item& item);

/// The nanoseconds from 1970 to the start of the value, in UTC. A value that has no zone takes
/// `zone_minutes`.
Int128 instant_of(const Item& item, std::int16_t zone_minutes);
/// What a clock in `zone` shows at an instant. With no zone it shows UTC. A year that is out of
/// range is FODT0001.
DateTime date_time_at(Int128 instant, std::optional<std::int16_t> zone);
/// The value after a duration. A day that the new month lacks becomes its last, and a time wraps.
Item after_duration(const Item& item, const Duration& duration);
[[noreturn]] void fail_year_range();

/// Reads the lexical form of `type`, with no whitespace. The year may be out of range.
std::optional<DateTime> parse_date_time(std::string_view text, Type type);
void append_date_time(const Item& item, std::string& out);

}  // namespace coppice::xquery
