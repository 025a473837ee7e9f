#include <array>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/library/ietf_date.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr std::int64_t kNanosecondsPerMinute = 60 * kNanosecondsPerSecond;

Item seconds_item(Int128 nanoseconds) { return exact_item({nanoseconds, 9}); }
Item whole_item(Int128 count) { return exact_item({count, 0}, Type::integer); }

Item zone_item(std::int16_t minutes) {
  return duration_item({0, minutes * kNanosecondsPerMinute}, Type::day_time_duration);
}

template <auto Field>
void run_field(Call& call) {
  if (call.arguments[0].empty()) return;
  call.out.push_back(Item::of_integer(date_time_of(call.arguments[0].front()).*Field));
}

void run_seconds_of_clock(Call& call) {
  if (call.arguments[0].empty()) return;
  const DateTime value = date_time_of(call.arguments[0].front());
  call.out.push_back(seconds_item(value.second * kNanosecondsPerSecond + value.nanosecond));
}

void run_timezone(Call& call) {
  if (call.arguments[0].empty()) return;
  if (const auto zone = zone_of(call.arguments[0].front())) call.out.push_back(zone_item(*zone));
}

template <Item (*Part)(const Duration&)>
void on_duration(Call& call) {
  if (!call.arguments[0].empty()) call.out.push_back(Part(duration_of(call.arguments[0].front())));
}

Int128 whole_minutes(const Duration& value) { return value.nanoseconds / kNanosecondsPerMinute; }
Item years_part(const Duration& value) { return whole_item(value.months / 12); }
Item months_part(const Duration& value) { return whole_item(value.months % 12); }
Item days_part(const Duration& value) { return whole_item(whole_minutes(value) / 60 / 24); }
Item hours_part(const Duration& value) { return whole_item(whole_minutes(value) / 60 % 24); }
Item minutes_part(const Duration& value) { return whole_item(whole_minutes(value) % 60); }
Item seconds_part(const Duration& value) {
  return seconds_item(value.nanoseconds % kNanosecondsPerMinute);
}

/// The zone that an `adjust-` function is asked for. None removes the value's zone.
std::optional<std::int16_t> zone_argument(const Call& call) {
  if (call.arguments.size() == 1) return call.settings.zone_minutes;
  if (call.arguments[1].empty()) return std::nullopt;
  const Item& argument = call.arguments[1].front();
  const Duration offset = duration_of(argument);
  const Int128 minutes = whole_minutes(offset);
  if (offset.nanoseconds % kNanosecondsPerMinute != 0 || minutes > kMostZoneMinutes ||
      minutes < -kMostZoneMinutes) {
    fail("FODT0003", formatted("{} is not a time zone", describe(argument)),
         "A time zone is whole minutes, from -PT14H to PT14H.");
  }
  return static_cast<std::int16_t>(minutes);
}

void run_adjust(Call& call) {
  if (call.arguments[0].empty()) return;
  const Item& item = call.arguments[0].front();
  const std::optional<std::int16_t> zone = zone_argument(call);
  DateTime value =
      zone && zone_of(item) ? date_time_at(instant_of(item, 0), zone) : date_time_of(item);
  value.zone = zone;
  call.out.push_back(date_time_item(value, primitive_type(item.type())));
}

void run_date_time(Call& call) {
  if (call.arguments[0].empty() || call.arguments[1].empty()) return;
  const DateTime date = date_time_of(call.arguments[0].front());
  DateTime value = date_time_of(call.arguments[1].front());
  if (date.zone && value.zone && date.zone != value.zone) {
    fail("FORG0008",
         formatted("{} and {} have different time zones", describe(call.arguments[0].front()),
                   describe(call.arguments[1].front())),
         "Change one with adjust-time-to-timezone(...).");
  }
  value.year = date.year;
  value.month = date.month;
  value.day = date.day;
  if (date.zone) value.zone = date.zone;
  call.out.push_back(date_time_item(value, Type::date_time));
}

template <Type Result>
void run_current(Call& call) {
  const Int128 now = Int128{call.settings.now_microseconds} * 1000;
  call.out.push_back(date_time_item(date_time_at(now, call.settings.zone_minutes), Result));
}

void run_implicit_timezone(Call& call) {
  call.out.push_back(zone_item(call.settings.zone_minutes));
}

void run_parse_ietf_date(Call& call) {
  if (!call.arguments[0].empty()) call.out.push_back(parse_ietf_date(call.arguments[0][0].text()));
}

constexpr auto kTemporalBuiltins = std::to_array<Builtin>({
    {"fn:year-from-dateTime($value as xs:dateTime?) as xs:integer?", run_field<&DateTime::year>},
    {"fn:month-from-dateTime($value as xs:dateTime?) as xs:integer?", run_field<&DateTime::month>},
    {"fn:day-from-dateTime($value as xs:dateTime?) as xs:integer?", run_field<&DateTime::day>},
    {"fn:hours-from-dateTime($value as xs:dateTime?) as xs:integer?", run_field<&DateTime::hour>},
    {"fn:minutes-from-dateTime($value as xs:dateTime?) as xs:integer?",
     run_field<&DateTime::minute>},
    {"fn:seconds-from-dateTime($value as xs:dateTime?) as xs:decimal?", run_seconds_of_clock},
    {"fn:timezone-from-dateTime($value as xs:dateTime?) as xs:dayTimeDuration?", run_timezone},
    {"fn:year-from-date($value as xs:date?) as xs:integer?", run_field<&DateTime::year>},
    {"fn:month-from-date($value as xs:date?) as xs:integer?", run_field<&DateTime::month>},
    {"fn:day-from-date($value as xs:date?) as xs:integer?", run_field<&DateTime::day>},
    {"fn:timezone-from-date($value as xs:date?) as xs:dayTimeDuration?", run_timezone},
    {"fn:hours-from-time($value as xs:time?) as xs:integer?", run_field<&DateTime::hour>},
    {"fn:minutes-from-time($value as xs:time?) as xs:integer?", run_field<&DateTime::minute>},
    {"fn:seconds-from-time($value as xs:time?) as xs:decimal?", run_seconds_of_clock},
    {"fn:timezone-from-time($value as xs:time?) as xs:dayTimeDuration?", run_timezone},
    {"fn:adjust-dateTime-to-timezone($value as xs:dateTime?) as xs:dateTime?", run_adjust},
    {"fn:adjust-dateTime-to-timezone($value as xs:dateTime?, $timezone as xs:dayTimeDuration?) "
     "as xs:dateTime?",
     run_adjust},
    {"fn:adjust-date-to-timezone($value as xs:date?) as xs:date?", run_adjust},
    {"fn:adjust-date-to-timezone($value as xs:date?, $timezone as xs:dayTimeDuration?) "
     "as xs:date?",
     run_adjust},
    {"fn:adjust-time-to-timezone($value as xs:time?) as xs:time?", run_adjust},
    {"fn:adjust-time-to-timezone($value as xs:time?, $timezone as xs:dayTimeDuration?) "
     "as xs:time?",
     run_adjust},
    {"fn:years-from-duration($value as xs:duration?) as xs:integer?", on_duration<years_part>},
    {"fn:months-from-duration($value as xs:duration?) as xs:integer?", on_duration<months_part>},
    {"fn:days-from-duration($value as xs:duration?) as xs:integer?", on_duration<days_part>},
    {"fn:hours-from-duration($value as xs:duration?) as xs:integer?", on_duration<hours_part>},
    {"fn:minutes-from-duration($value as xs:duration?) as xs:integer?", on_duration<minutes_part>},
    {"fn:seconds-from-duration($value as xs:duration?) as xs:decimal?", on_duration<seconds_part>},
    {"fn:dateTime($date as xs:date?, $time as xs:time?) as xs:dateTime?", run_date_time},
    {"fn:current-dateTime() as xs:dateTimeStamp", run_current<Type::date_time_stamp>},
    {"fn:current-date() as xs:date", run_current<Type::date>},
    {"fn:current-time() as xs:time", run_current<Type::time>},
    {"fn:implicit-timezone() as xs:dayTimeDuration", run_implicit_timezone},
    {"fn:parse-ietf-date($value as xs:string?) as xs:dateTime?", run_parse_ietf_date},
});

}  // namespace

std::span<const Builtin> temporal_builtins() { return kTemporalBuiltins; }

}  // namespace coppice::xquery
