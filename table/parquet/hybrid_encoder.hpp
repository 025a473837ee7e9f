// Parquet's hybrid of run-length encoding and bit packing, in which levels and the codes of a
// dictionary are written.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace coppice::table::parquet {

/// It never pads a group of packed values, so the outputs of several encoders of one width can be
/// joined. That lets each worker encode the levels of its own rows.
class HybridEncoder {
 public:
  /// Values take `width` bits, from 1 to 32. `out` is complete after `finish`.
  HybridEncoder(unsigned width, std::string& out) : width_(width), out_(&out) {}

  void add(std::uint32_t value, std::uint64_t count = 1) {
    if (value != value_) {
      end_run();
      value_ = value;
    }
    run_ += count;
  }

  void finish();

 private:
  static constexpr std::size_t kGroup = 8;

  void end_run();
  void hold(std::uint64_t count);
  void write_run(std::uint32_t value, std::uint64_t count);
  /// Writes the first `count` of the held values, which must be whole groups, and drops them all.
  void write_packed(std::size_t count);

  unsigned width_;
  std::string* out_;
  std::uint32_t value_ = 0;
  std::uint64_t run_ = 0;
  /// Values that are to be packed. The header of 63 groups is the largest that takes one byte.
  std::array<std::uint32_t, 63 * kGroup> held_;
  std::size_t held_count_ = 0;
};

}  // namespace coppice::table::parquet
