// The bounds of a column chunk's values and the count of its nulls. A reader uses them to skip row
// groups, so a bound may be loose but never wrong.
#pragma once

#include <span>
#include <string>
#include <tuple>

#include "table/shredder.hpp"

namespace coppice::table::parquet {

struct Statistics {
  /// A value in the plain encoding, but a string has no length. Long strings are shortened.
  struct Bound {
    std::string value;
    bool is_exact = true;

    static auto fields(auto& self) { return std::tie(self.value, self.is_exact); }
  };

  std::uint64_t entries = 0;  // values and nulls, at any depth
  std::uint64_t values = 0;   // with none, the bounds mean nothing
  Bound least;
  Bound greatest;

  /// Leaves `entries` at 0.
  static Statistics of(Type type, std::span<const Occurrence> occurrences);

  void merge(Type type, const Statistics& other);

  static auto fields(auto& self) {
    return std::tie(self.entries, self.values, self.least, self.greatest);
  }
};

}  // namespace coppice::table::parquet
