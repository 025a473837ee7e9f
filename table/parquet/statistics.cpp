#include "table/parquet/statistics.hpp"

#include <bit>

#include "table/parquet/dictionary.hpp"

namespace coppice::table::parquet {
namespace {

using Bound = Statistics::Bound;

constexpr std::size_t kBoundBytes = 64;

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

Bound lower_bound_of(std::string_view text) {
  if (text.size() <= kBoundBytes) return {std::string(text)};
  std::size_t size = kBoundBytes;
  while (size > 0 && !starts_character(text[size])) --size;
  return {std::string(text.substr(0, size)), false};
}

/// A prefix with its last character raised by one, where that leaves valid UTF-8.
Bound upper_bound_of(std::string_view text) {
  for (std::size_t size = text.size() > kBoundBytes ? kBoundBytes : 0; size > 0; --size) {
    const auto last = static_cast<unsigned char>(text[size - 1]);
    if (!starts_character(text[size]) || last == 0x7F || last == 0xBF) continue;
    Bound bound{std::string(text.substr(0, size)), false};
    bound.value.back() = static_cast<char>(last + 1);
    return bound;
  }
  return {std::string(text)};
}

/// Maps a typed value to an integer that sorts as it does, and back again.
std::int64_t sortable(Type type, std::int64_t number) {
  return type == Type::double_ && number < 0 ? number ^ INT64_MAX : number;
}

/// The format has a zero bound of doubles take the sign that makes it widest, which is `zero`'s.
Bound bound_of_number(Type type, std::int64_t number, double zero) {
  if (type == Type::double_ && std::bit_cast<double>(number) == 0) {
    number = std::bit_cast<std::int64_t>(zero);
  }
  return {std::string(reinterpret_cast<const char*>(&number), plain_width(type))};
}

std::strong_ordering compare_bounds(Type type, const Bound& one, const Bound& other) {
  if (type == Type::string) return one.value <=> other.value;
  const auto key = [&](const Bound& bound) {
    std::int64_t number = 0;
    bound.value.copy(reinterpret_cast<char*>(&number), sizeof number);
    return sortable(type, type == Type::date ? static_cast<std::int32_t>(number) : number);
  };
  return key(one) <=> key(other);
}

}  // namespace

Statistics Statistics::of(Type type, std::span<const Occurrence> occurrences) {
  Statistics found;
  std::string_view least_text;
  std::string_view greatest_text;
  std::int64_t least_key = INT64_MAX;
  std::int64_t greatest_key = INT64_MIN;
  for (const Occurrence& value : occurrences) {
    if (value.is_null()) continue;
    const bool is_first = found.values++ == 0;
    if (type == Type::string) {
      if (is_first || value.text() < least_text) least_text = value.text();
      if (is_first || value.text() > greatest_text) greatest_text = value.text();
    } else {
      least_key = std::min(least_key, sortable(type, value.number));
      greatest_key = std::max(greatest_key, sortable(type, value.number));
    }
  }
  if (type == Type::string) {
    found.least = lower_bound_of(least_text);
    found.greatest = upper_bound_of(greatest_text);
  } else {
    found.least = bound_of_number(type, sortable(type, least_key), -0.0);
    found.greatest = bound_of_number(type, sortable(type, greatest_key), 0.0);
  }
  return found;
}

void Statistics::merge(Type type, const Statistics& other) {
  entries += other.entries;
  if (other.values == 0) return;
  if (values == 0 || std::is_lt(compare_bounds(type, other.least, least))) least = other.least;
  if (values == 0 || std::is_gt(compare_bounds(type, other.greatest, greatest))) {
    greatest = other.greatest;
  }
  values += other.values;
}

}  // namespace coppice::table::parquet
