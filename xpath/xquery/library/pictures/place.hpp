// The last argument of `format-date`: a zone of the IANA database such as `Europe/Paris`, or a
// country's code. It gives offsets and the names of zones, from ICU's copy of that database.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::xquery {

/// Instants are in seconds from 1970, in UTC. Only one thread may use it.
class Place {
 public:
  /// A name that is empty or unknown stands for no place in particular.
  explicit Place(std::string_view name);

  /// The minutes east of UTC at an instant, if the place is one zone.
  std::optional<std::int16_t> offset_at(std::int64_t instant);
  /// What this offset is called here at an instant, such as `EST`. Empty if no name is known.
  std::string zone_name(std::int64_t instant, std::int16_t offset);

 private:
  struct Zone {
    std::u16string id;
    std::shared_ptr<void*> calendar;                                     // opened on first use
    std::map<std::pair<std::int64_t, std::int16_t>, std::string> names;  // by year and offset

    std::int16_t offset_at(std::int64_t instant);
  };

  /// Those of the place, and then some well-known ones whose names serve anywhere.
  std::vector<Zone> zones_;
  bool is_one_zone_ = false;
};

}  // namespace coppice::xquery
