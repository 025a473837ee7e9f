// What a query's prolog and its start have fixed, for the functions that depend on it. Rank 0 sends
// the same settings to every worker, so the clock and the random seed agree everywhere.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>

#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

/// The properties that a `declare decimal-format` has set, such as `grouping-separator`, by name.
using DecimalFormat = std::map<std::string, std::string>;

struct Settings {
  std::string base_uri;           // empty if there is none
  std::string default_collation;  // empty for the codepoint collation
  Namespaces namespaces;          // those of the prolog, with the predeclared ones
  /// By `Q{uri}local`. The default format has the empty name.
  std::map<std::string, DecimalFormat> decimal_formats;
  bool preserves_namespaces = true;
  bool inherits_namespaces = true;
  std::int64_t now_microseconds = 0;  // since 1970 began, in UTC
  std::int16_t zone_minutes = 0;      // the implicit time zone, east of UTC
  std::uint64_t random_seed = 0;

  static auto fields(auto& self) {
    return std::tie(self.base_uri, self.default_collation, self.namespaces, self.decimal_formats,
                    self.preserves_namespaces, self.inherits_namespaces, self.now_microseconds,
                    self.zone_minutes, self.random_seed);
  }
};

}  // namespace coppice::xquery
