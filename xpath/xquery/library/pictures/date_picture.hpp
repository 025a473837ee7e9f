// Reads the pictures of `format-date`, `format-time` and `format-dateTime`, such as
// `[D1o] [MNn] [Y]`. date_format.hpp writes a value by one.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/xquery/library/pictures/integer_picture.hpp"

namespace coppice::xquery {

/// One part of a picture in square brackets, with the plain text before it.
struct DateMarker {
  std::string text_before;
  char component = 0;  // such as `Y` or `m`
  /// For `f` the digits are read from the point, so the pattern is for a fraction.
  IntegerPicture number;
  std::optional<LetterCase> name_case;  // if the component's name is asked for
  bool is_military = false;             // a zone as one letter
  bool shows_utc_as_z = false;
  std::size_t least_width = 0;
  std::optional<std::size_t> most_width;
};

struct DatePicture {
  std::vector<DateMarker> markers;
  std::string text_after;
};

/// A fault is FOFD1340.
DatePicture parse_date_picture(std::string_view text);

}  // namespace coppice::xquery
