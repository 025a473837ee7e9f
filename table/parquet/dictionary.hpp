// The distinct values of a column chunk, which its pages then name by code. Values come and go in
// Parquet's plain encoding, so one class serves every type.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "table/value_types.hpp"

namespace coppice::table::parquet {

/// The bytes of a plain value, or 0 for a string. A boolean takes a byte until its page is made.
constexpr std::size_t plain_width(Type type) {
  return type == Type::string ? 0 : type == Type::boolean ? 1 : type == Type::date ? 4 : 8;
}

/// Takes the first value off a run of plain values. A string keeps its length in front.
inline std::string_view take_plain(std::string_view& values, std::size_t width) {
  if (width == 0) {
    std::uint32_t length = 0;
    std::memcpy(&length, values.data(), sizeof length);
    width = sizeof length + length;
  }
  const std::string_view value = values.substr(0, width);
  values.remove_prefix(value.size());
  return value;
}

class Dictionary {
 public:
  /// Adds the value if it is new.
  std::uint32_t code_of(std::string_view value);

  std::string_view operator[](std::uint32_t code) const {
    return {values_.data() + starts_[code], starts_[code + 1] - starts_[code]};
  }

  std::size_t size() const { return starts_.size() - 1; }

  /// All the values by code, as a dictionary page has them.
  const std::string& values() const { return values_; }

  std::size_t memory_bytes() const;

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t next_code = 0;  // the code plus 1, or 0 if the slot is free
  };

  void grow();

  std::string values_;
  std::vector<std::uint32_t> starts_ = {0};
  std::vector<Slot> slots_;  // open addressing
};

}  // namespace coppice::table::parquet
