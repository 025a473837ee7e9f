#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace coppice::xml {

/// A place in a text. Columns count UTF-16 units, as Xerces does.
struct Place {
  std::uint64_t line = 1;
  std::uint64_t column = 1;

  friend bool operator<(const Place& left, const Place& right) {
    return left.line != right.line ? left.line < right.line : left.column < right.column;
  }
};

/// An error that is the input's own. Lenient reading passes over these, and never over what a
/// handler throws.
class Fault : public Error {
 public:
  using Error::Error;
};

/// What is wrong, from a part that does not know where it is. Its caller adds that with `at`.
class Flaw : public Error {
 public:
  explicit Flaw(const std::string& cause, std::string hint, ErrorCode code = ErrorCode::bad_input)
      : Error(code, cause, std::move(hint)) {}

  Fault at(std::string_view file, Place place) const {
    return {code(),
            std::string(file) + ':' + std::to_string(place.line) + ':' +
                std::to_string(place.column) + ": " + what(),
            hint()};
  }
};

inline constexpr const char* kDamageHint =
    "correct the file, or pass --lenient to repair what can be repaired and skip the rest";

}  // namespace coppice::xml
