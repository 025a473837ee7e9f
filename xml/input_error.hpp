// The errors that bad XML causes, and their places in a file. They have types of their own so that
// lenient reading can tell them from every other failure.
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

/// A place in a named file.
struct Location {
  std::string file;
  Place place;
};

/// An error in the input itself. Lenient reading passes over these, and never over what a handler
/// throws.
class InputError : public Error {
 public:
  using Error::Error;
};

/// An error in the input, thrown by code that does not know the place. Its caller adds the file and
/// the place with `at`.
class UnplacedError : public Error {
 public:
  explicit UnplacedError(const std::string& cause, std::string hint,
                         ErrorCode code = ErrorCode::bad_input)
      : Error(code, cause, std::move(hint)) {}

  InputError at(std::string_view file, Place place) const {
    return {code(),
            std::string(file) + ':' + std::to_string(place.line) + ':' +
                std::to_string(place.column) + ": " + what(),
            hint()};
  }
};

inline constexpr const char* kDamageHint =
    "correct the file, or pass --lenient to repair what can be repaired and skip the rest";

}  // namespace coppice::xml
