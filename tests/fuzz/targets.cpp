#include "tests/fuzz/targets.hpp"

#include <array>
#include <stdexcept>

#include "base/error.hpp"

namespace coppice::fuzz {

bool Target::accepts(std::string_view input) const {
  try {
    read(input);
    return true;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) throw;
    return false;
  }
}

std::span<const Target> targets() {
  static const std::array kAll{query_target(),  document_target(), scanner_target(),
                               repair_target(), segment_target(),  message_target(),
                               backup_target(), xquery_target()};
  return kAll;
}

void expect(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

}  // namespace coppice::fuzz
