#pragma once

#include <string_view>

namespace coppice {

/// Writes a line with the time to standard error, which is a cluster's log. It does not fail, since
/// the event may be a full disk.
void log_event(std::string_view event);

}  // namespace coppice
