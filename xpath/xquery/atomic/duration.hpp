// The three types of duration: their values, how an item holds one, and their text. Arithmetic on
// them is in arithmetic.cpp.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

constexpr bool is_duration(Type type) {
  return type >= Type::duration && type <= Type::day_time_duration;
}

inline constexpr std::int64_t kNanosecondsPerSecond = 1'000'000'000;
inline constexpr std::int64_t kSecondsPerDay = 86'400;

/// The two parts never have opposite signs.
struct Duration {
  Int128 months = 0;
  Int128 nanoseconds = 0;

  bool operator==(const Duration&) const = default;
  /// Whether an item can hold it: so if its months and its seconds each fit 64 bits.
  bool is_in_range() const;
};

/// Keeps the parts that `type` has. A duration that is out of range is FODT0002. Equal durations
/// have equal bits or bytes, whatever their types.
Item duration_item(Duration value, Type type);
Duration duration_of(const Item& item);
[[noreturn]] void fail_duration_range();

/// Reads the lexical form of `type`, with no whitespace. The result may be out of range.
std::optional<Duration> parse_duration(std::string_view text, Type type);
void append_duration(const Item& item, std::string& out);
/// Appends a point and the fraction of a second, unless that is zero.
void append_second_fraction(std::int32_t nanoseconds, std::string& out);

}  // namespace coppice::xquery
