#include "xpath/xquery/library/pictures/date_format.hpp"

#include <cstdlib>

#include "base/format.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

DateTime date_of_day(std::int64_t day) {
  return date_time_at(Int128{day} * kSecondsPerDay * kNanosecondsPerSecond, std::nullopt);
}

/// The military letter of a zone, or nothing if it has none.
std::optional<char> zone_letter(int minutes) {
  constexpr std::string_view kLetters = "YXWVUTSRQPONZABCDEFGHIKLM";
  if (minutes % 60 != 0 || std::abs(minutes) > 12 * 60) return std::nullopt;
  return kLetters[minutes / 60 + 12];
}

void append_zone_offset(int offset, const DigitPattern& pattern, std::string& out) {
  const int hours = std::abs(offset) / 60;
  const int minutes = std::abs(offset) % 60;
  out += offset < 0 ? '-' : '+';
  if (pattern.separators.empty() && pattern.mandatory + pattern.optional <= 2) {
    pattern.append_whole(std::to_string(hours), out);
    if (minutes != 0)
      DigitPattern{pattern.zero, 2}.append_whole(std::to_string(minutes), out += ':');
    return;
  }
  pattern.append_whole(std::to_string(hours * 100 + minutes), out);
}

class DateWriter {
 public:
  DateWriter(const Item& item, const DateLocale& locale, std::string& out)
      : value_(date_time_of(item)), locale_(locale), out_(out) {
    if (value_.zone) {
      const Int128 instant = instant_of(item, 0);
      seconds_ = static_cast<std::int64_t>((instant - value_.nanosecond) / kNanosecondsPerSecond);
      if (const auto offset = locale.place.offset_at(seconds_)) {
        value_ = date_time_at(instant, offset);
      }
    }
    day_ = day_number(value_.year, value_.month, value_.day);
  }

  void write(const DateMarker& marker) {
    switch (marker.component) {
      case 'f': return write_fraction(marker);
      case 'Z':
      case 'z': return write_zone(marker);
      case 'P': return write_name(marker, Language::Names::half_days, value_.hour / 12);
      case 'E': return write_era(marker);
      case 'C': return write_fitted(marker, in_letter_case(locale_.calendar, *marker.name_case));
      default: break;
    }
    if (marker.name_case && marker.component == 'M') {
      return write_name(marker, Language::Names::months, value_.month - 1);
    }
    if (marker.name_case && marker.component == 'F') {
      return write_name(marker, Language::Names::days, days_since_monday());
    }
    write_padded(marker, format_integer(Item::of_integer(number_for(marker)), marker.number,
                                        locale_.language));
  }

 private:
  /// 1970 began on a Thursday.
  int days_since_monday() const { return static_cast<int>((day_ % 7 + 7 + 3) % 7); }

  /// A week belongs to the year or the month of its Thursday. But the last days of a month never
  /// count towards the next one.
  std::int64_t week_number(bool in_month) const {
    const std::int64_t thursday = day_ - days_since_monday() + 3;
    const DateTime owner = date_of_day(in_month ? std::min(thursday, day_) : thursday);
    return (thursday - day_number(owner.year, in_month ? owner.month : 1, 1)) / 7 + 1;
  }

  std::int64_t year_within(std::optional<std::size_t> digits) const {
    const std::int64_t year = std::abs(value_.year);
    if (!digits) return year;
    std::int64_t modulus = 1;
    for (std::size_t count = 0; count < *digits && modulus <= year; ++count) modulus *= 10;
    return year % modulus;
  }

  std::int64_t number_for(const DateMarker& marker) const {
    switch (marker.component) {
      case 'Y': return year_within(marker.most_width);
      case 'M': return value_.month;
      case 'D': return value_.day;
      case 'd': return day_ - day_number(value_.year, 1, 1) + 1;
      case 'F': return days_since_monday() + 1;
      case 'W': return week_number(false);
      case 'w': return week_number(true);
      case 'H': return value_.hour;
      case 'h': return (value_.hour + 11) % 12 + 1;
      case 'm': return value_.minute;
      default: return value_.second;
    }
  }

  void write_padded(const DateMarker& marker, std::string_view text) {
    out_ += text;
    if (marker.least_width == 0) return;
    out_.append(marker.least_width - std::min(marker.least_width, xpath::string_length(text)), ' ');
  }

  void write_fitted(const DateMarker& marker, std::string_view text) {
    if (marker.most_width)
      text = xpath::substring(text, 1, static_cast<double>(*marker.most_width));
    write_padded(marker, text);
  }

  /// A name that is too long gives way to its usual abbreviation if that fits, and is cut if not.
  void write_name(const DateMarker& marker, Language::Names kind, int index) {
    const std::string& full = locale_.language.name(kind, index, false, *marker.name_case);
    if (marker.most_width && xpath::string_length(full) > *marker.most_width) {
      const std::string& brief = locale_.language.name(kind, index, true, *marker.name_case);
      const std::size_t length = xpath::string_length(brief);
      if (length >= marker.least_width && length <= *marker.most_width) {
        return write_padded(marker, brief);
      }
    }
    write_fitted(marker, full);
  }

  void write_era(const DateMarker& marker) {
    if (locale_.calendar == "ISO") return write_fitted(marker, value_.year < 0 ? "-" : "");
    const bool is_common = value_.year > 0;
    if (locale_.calendar == "CE") {
      return write_fitted(marker, in_letter_case(is_common ? "CE" : "BCE", *marker.name_case));
    }
    write_name(marker, Language::Names::eras, is_common ? 1 : 0);
  }

  /// Digits beyond the width are dropped, since rounding could change the second.
  void write_fraction(const DateMarker& marker) {
    std::string digits = std::to_string(kNanosecondsPerSecond + value_.nanosecond)
                             .substr(1, marker.most_width.value_or(std::string::npos));
    digits.erase(digits.find_last_not_of('0') + 1);
    marker.number.digits.append_fraction(digits, out_);
  }

  void write_zone(const DateMarker& marker) {
    if (!value_.zone) {
      if (marker.is_military) out_ += 'J';
      return;
    }
    const std::int16_t offset = *value_.zone;
    if (marker.name_case) {
      const std::string name = locale_.place.zone_name(seconds_, offset);
      if (!name.empty()) return write_padded(marker, in_letter_case(name, *marker.name_case));
    }
    const std::optional<char> letter = zone_letter(offset);
    if ((marker.is_military && letter) || (marker.shows_utc_as_z && offset == 0)) {
      out_ += *letter;
      return;
    }
    if (marker.component == 'z') out_ += "GMT";
    append_zone_offset(offset, marker.number.digits, out_);
  }

  DateTime value_;
  std::int64_t day_ = 0;      // the value's date, in days from 1970
  std::int64_t seconds_ = 0;  // its instant, if it has a zone
  const DateLocale& locale_;
  std::string& out_;
};

/// The components that a type lacks.
std::string_view absent_components(Type type) {
  if (type == Type::date) return "HhPmsf";
  return type == Type::time ? "YMDdFWwE" : "";
}

}  // namespace

void append_formatted_date(const Item& value, const DatePicture& picture, const DateLocale& locale,
                           std::string& out) {
  DateWriter writer(value, locale, out);
  for (const DateMarker& marker : picture.markers) {
    if (absent_components(value.type()).find(marker.component) != std::string_view::npos) {
      fail("FOFD1350",
           formatted("an {} has no component [{}]", type_name(value.type()), marker.component),
           "[M] is the month and [m] the minute. format-dateTime has every component.");
    }
    out += marker.text_before;
    writer.write(marker);
  }
  out += picture.text_after;
}

}  // namespace coppice::xquery
