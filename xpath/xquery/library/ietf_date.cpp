#include "xpath/xquery/library/ietf_date.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr auto kIetfDays = std::to_array<std::string_view>(
    {"mon", "tue", "wed", "thu", "fri", "sat", "sun", "monday", "tuesday", "wednesday", "thursday",
     "friday", "saturday", "sunday"});
constexpr auto kIetfMonths = std::to_array<std::string_view>(
    {"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"});
constexpr auto kIetfZones = std::to_array<std::string_view>(
    {"ut", "utc", "gmt", "est", "edt", "cst", "cdt", "mst", "mdt", "pst", "pdt"});
constexpr std::array<int, kIetfZones.size()> kIetfZoneHours = {0,  0,  0,  -5, -4, -6,
                                                               -5, -7, -6, -8, -7};

class IetfDateReader {
 public:
  explicit IetfDateReader(std::string_view text) : text_(text), cursor_{text} {}

  Item read() {
    take_space();
    if (take_word(kIetfDays)) {
      cursor_.take(',');
      expect(take_space(), "a space");
    }
    if (const auto month = take_word(kIetfMonths)) {
      read_month_first(*month);
    } else {
      read_day_first();
    }
    take_space();
    expect(cursor_.at_end(), "the end");
    if (value_.day < 1 || value_.day > days_in_month(value_.year, value_.month)) {
      fail_because("its month has no such day");
    }
    // Hour 24 runs over into the next day.
    return date_time_item(value_, Type::date_time);
  }

 private:
  [[noreturn]] void fail_because(std::string_view cause) const {
    fail("FORG0010", formatted("{} is not an IETF date: {}", quoted_excerpt(text_), cause),
         "The form is `Wed, 06 Jun 1994 07:29:35 GMT`. For ISO 8601, use xs:dateTime(...).");
  }

  void expect(bool is_there, std::string_view what) const {
    if (is_there) return;
    fail_because(formatted("expected {} at {}", what,
                           cursor_.at_end() ? "its end" : quoted_excerpt(cursor_.rest)));
  }

  bool take_space() { return !cursor_.take_while(xpath::is_space).empty(); }

  /// Takes the next run of letters if it is one of `words` in any case, and gives its index.
  std::optional<int> take_word(std::span<const std::string_view> words) {
    TextCursor ahead = cursor_;
    std::string word{
        ahead.take_while([](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; })};
    for (char& letter : word) letter |= 0x20;
    const auto found = std::ranges::find(words, word);
    if (found == words.end()) return std::nullopt;
    cursor_ = ahead;
    return static_cast<int>(found - words.begin());
  }

  /// Reads a number that has one of two lengths.
  int read_number(std::size_t one_length, std::size_t other_length, std::string_view what) {
    const std::size_t length = TextCursor{cursor_}.take_digits().size();
    expect(length == one_length || length == other_length, what);
    return value_of_digits(cursor_.take_digits(), 9999);
  }

  void read_separator() {
    const bool has_space = take_space();
    expect(cursor_.take('-') || has_space, "a space or a hyphen");
    take_space();
  }

  void read_year() {
    const bool is_short = TextCursor{cursor_}.take_digits().size() == 2;
    value_.year = read_number(2, 4, "a year") + (is_short ? 1900 : 0);
  }

  void read_day_first() {
    value_.day = read_number(1, 2, "a day");
    read_separator();
    const std::optional<int> month = take_word(kIetfMonths);
    expect(month.has_value(), "three letters of a month");
    value_.month = *month + 1;
    read_separator();
    read_year();
    expect(take_space(), "a time");
    read_time();
  }

  /// The order of C's `asctime`.
  void read_month_first(int month) {
    value_.month = month + 1;
    read_separator();
    value_.day = read_number(1, 2, "a day");
    expect(take_space(), "a time");
    read_time();
    expect(take_space(), "a space and a year");
    read_year();
  }

  void read_time() {
    value_.hour = read_number(1, 2, "an hour");
    expect(cursor_.take(':'), "a colon");
    value_.minute = read_number(2, 2, "minutes");
    if (cursor_.take(':')) {
      value_.second = read_number(2, 2, "seconds");
      if (cursor_.take('.')) {
        const std::string_view fraction = cursor_.take_digits();
        expect(!fraction.empty(), "a fraction of a second");
        value_.nanosecond = nanoseconds_of_digits(fraction);
      }
    }
    const bool is_whole_hour = value_.minute == 0 && value_.second == 0 && value_.nanosecond == 0;
    if (value_.hour > (is_whole_hour ? 24 : 23) || value_.minute > 59 || value_.second > 59) {
      fail_because("a day has no such time");
    }
    value_.zone = static_cast<std::int16_t>(read_zone());
  }

  int read_zone() {
    const TextCursor start = cursor_;
    take_space();
    if (const auto zone = take_word(kIetfZones)) return kIetfZoneHours[*zone] * 60;
    const bool is_west = cursor_.take('-');
    if (!is_west && !cursor_.take('+')) {
      cursor_ = start;
      return 0;
    }
    const int offset = read_offset();
    skip_zone_comment();
    return is_west ? -offset : offset;
  }

  int read_offset() {
    int hours = 0;
    int minutes = 0;
    if (TextCursor{cursor_}.take_digits().size() > 2) {
      const int both = read_number(3, 4, "an offset from UTC");
      hours = both / 100;
      minutes = both % 100;
    } else {
      hours = read_number(1, 2, "an offset from UTC");
      if (cursor_.take(':')) minutes = read_number(0, 2, "minutes");
    }
    if (minutes > 59 || hours * 60 + minutes > kMostZoneMinutes) {
      fail_because("no time zone has that offset");
    }
    return hours * 60 + minutes;
  }

  /// An offset may be followed by its zone's name in brackets, which changes nothing.
  void skip_zone_comment() {
    if (!without_outer_space(cursor_.rest).starts_with('(')) return;
    take_space();
    cursor_.take('(');
    take_space();
    expect(take_word(kIetfZones).has_value(), "UT, GMT or a North American zone");
    take_space();
    expect(cursor_.take(')'), "a closing bracket");
  }

  std::string_view text_;
  TextCursor cursor_;
  DateTime value_;
};

}  // namespace

Item parse_ietf_date(std::string_view text) { return IetfDateReader(text).read(); }

}  // namespace coppice::xquery
