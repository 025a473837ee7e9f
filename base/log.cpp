#include "base/log.hpp"

#include <fmt/chrono.h>

#include <cstdio>
#include <ctime>

namespace coppice {

void log_event(std::string_view event) {
  const std::string line = fmt::format("{:%F %T}Z {}\n", fmt::gmtime(std::time(nullptr)), event);
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace coppice
