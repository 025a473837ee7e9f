// Writes a date, a time or both by a picture, in a language and for a place. Weeks and the days of
// the week are numbered as in ISO 8601.
#pragma once

#include <string>
#include <string_view>

#include "xpath/xquery/library/pictures/date_picture.hpp"
#include "xpath/xquery/library/pictures/language.hpp"
#include "xpath/xquery/library/pictures/place.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

struct DateLocale {
  Language& language;
  std::string_view calendar;  // `AD`, `CE` or `ISO`, which differ only in their eras
  Place& place;
};

/// A component that the value's type lacks is FOFD1350.
void append_formatted_date(const Item& value, const DatePicture& picture, const DateLocale& locale,
                           std::string& out);

}  // namespace coppice::xquery
