#include "xpath/xquery/library/pictures/date_picture.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"

namespace coppice::xquery {
namespace {

constexpr std::string_view kDateComponents = "YMDdFWwHhPmsfZzCE";
constexpr std::size_t kWidestComponent = 10'000;

std::string_view default_presentation(char component) {
  switch (component) {
    case 'F':
    case 'P':
    case 'C':
    case 'E': return "n";
    case 'm':
    case 's': return "01";
    case 'Z':
    case 'z': return "01:01";
    default: return "1";
  }
}

/// Takes a number, or `*` for none.
std::optional<std::size_t> take_width(TextCursor& cursor, const PictureSource& source) {
  if (cursor.take('*')) return std::nullopt;
  const std::size_t width = value_of_digits(cursor.take_digits(), kWidestComponent + 1);
  if (width == 0) source.reject("a width after a comma is a number from 1, or *");
  return width;
}

void read_widths(std::string_view text, const PictureSource& source, DateMarker& marker) {
  TextCursor cursor{text};
  marker.least_width = take_width(cursor, source).value_or(0);
  if (cursor.take('-')) marker.most_width = take_width(cursor, source);
  if (!cursor.at_end()) source.reject("widths are written as in `,2` or `,2-4`");
  if (marker.least_width > kWidestComponent) {
    source.reject(formatted("a least width is over {}", kWidestComponent));
  }
  if (marker.most_width && *marker.most_width < marker.least_width) {
    source.reject("a least width is over its greatest");
  }
}

/// Cuts a second modifier, such as `o` or `o(-er)`, off the end of `presentation`.
std::string_view cut_second_modifier(std::string_view& presentation) {
  for (std::size_t at = presentation.find_first_of("coat", 1); at != std::string_view::npos;
       at = presentation.find_first_of("coat", at + 1)) {
    const std::string_view modifier = presentation.substr(at);
    if (IntegerPicture unused; read_format_modifier(modifier, unused)) {
      presentation = presentation.substr(0, at);
      return modifier;
    }
  }
  return {};
}

void read_presentation(std::string_view text, const PictureSource& source, DateMarker& marker) {
  const std::string_view modifier = cut_second_modifier(text);
  const std::string_view usual = default_presentation(marker.component);
  const bool has_only_names = usual == "n" && marker.component != 'F';
  const bool asks_name = text == "n" || text == "N" || text == "Nn";
  if (text.empty() || (has_only_names && !asks_name)) text = usual;
  if (text == "n") marker.name_case = LetterCase::lower;
  if (text == "N") marker.name_case = LetterCase::upper;
  if (text == "Nn") marker.name_case = LetterCase::title;
  marker.is_military = text == "Z";
  marker.shows_utc_as_z = modifier.ends_with('t');
  std::u32string token = code_points_of(text);
  if (marker.component == 'f') std::ranges::reverse(token);
  if (auto digits = parse_digit_pattern(token, source)) {
    marker.number.digits = std::move(*digits);
  } else {
    marker.number = parse_format_token(text, source);
    // The usual digits serve for a component that has no name, and for a zone in any other form.
    if (marker.name_case || marker.component == 'Z' || marker.component == 'z') {
      marker.number.digits = parse_format_token(usual, source).digits;
    }
  }
  read_format_modifier(modifier, marker.number);
}

/// Folds the widths and the number of digit signs together, as each component needs them.
void settle_widths(DateMarker& marker) {
  if (marker.component == 'Z' || marker.component == 'z') return;
  DigitPattern& digits = marker.number.digits;
  const std::size_t signs = digits.mandatory + digits.optional;
  digits.mandatory = std::max(digits.mandatory, marker.least_width);
  digits.optional = std::max(signs, digits.mandatory) - digits.mandatory;
  // Only a year and a fraction are ever cut, and a lone digit sign does not cut them.
  if (marker.component != 'Y' && marker.component != 'f') return;
  if (!marker.most_width && signs > 1) marker.most_width = digits.mandatory + digits.optional;
  if (marker.component == 'f' && marker.most_width) {
    marker.most_width = std::max(*marker.most_width, digits.mandatory);
  }
}

DateMarker read_marker(std::string_view written, const PictureSource& source) {
  std::string packed{written};
  std::erase_if(packed, xpath::is_space);
  if (packed.empty() || kDateComponents.find(packed[0]) == std::string_view::npos) {
    source.reject(formatted("{} in brackets does not start with one of the letters {}",
                            quoted_excerpt(written), kDateComponents));
  }
  DateMarker marker{.component = packed[0]};
  const std::string_view modifiers = std::string_view{packed}.substr(1);
  const std::size_t comma = modifiers.rfind(',');
  if (comma != std::string_view::npos) read_widths(modifiers.substr(comma + 1), source, marker);
  read_presentation(modifiers.substr(0, comma), source, marker);
  settle_widths(marker);
  return marker;
}

}  // namespace

DatePicture parse_date_picture(std::string_view text) {
  const PictureSource source{text, "FOFD1340", "'[Y]-[M01]-[D01] [H01]:[m]' or '[D1o] [MNn]'"};
  DatePicture picture;
  std::string plain;
  for (TextCursor cursor{text};;) {
    plain += cursor.take_while([](char c) { return c != '[' && c != ']'; });
    if (cursor.at_end()) break;
    if (cursor.take(']')) {
      if (!cursor.take(']')) source.reject("a ] that closes nothing must be doubled");
      plain += ']';
    } else if (cursor.take('[') && cursor.take('[')) {
      plain += '[';
    } else {
      const std::string_view written = cursor.take_while([](char c) { return c != ']'; });
      if (!cursor.take(']')) source.reject("a [ is never closed");
      picture.markers.push_back(read_marker(written, source));
      picture.markers.back().text_before = std::exchange(plain, {});
    }
  }
  picture.text_after = std::move(plain);
  return picture;
}

}  // namespace coppice::xquery
