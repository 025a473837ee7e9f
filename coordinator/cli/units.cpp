#include "coordinator/cli/units.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>

namespace coppice::coordinator::cli {
namespace {

constexpr std::string_view kPrefixes = "KMGT";
constexpr double kStep = 1024;

}  // namespace

std::optional<std::uint64_t> parse_size(std::string_view text) {
  double amount = 0;
  const auto [end, failure] =
      std::from_chars(text.begin(), text.end(), amount, std::chars_format::fixed);
  if (failure != std::errc()) return std::nullopt;

  std::string unit(end, text.end());
  for (char& letter : unit) letter = static_cast<char>(std::toupper(letter & 0xFF));
  const std::size_t prefix = unit.empty() ? std::string_view::npos : kPrefixes.find(unit[0]);
  if (prefix != std::string_view::npos) {
    amount = std::ldexp(amount, 10 * static_cast<int>(prefix + 1));
    unit.erase(0, unit.ends_with("IB") ? 2 : 1);
  } else if (amount != std::floor(amount)) {
    return std::nullopt;
  }
  if ((unit.empty() || unit == "B") && amount >= 0 && amount < 0x1p62) {
    return static_cast<std::uint64_t>(amount);
  }
  return std::nullopt;
}

std::string format_size(std::uint64_t bytes) {
  auto amount = static_cast<double>(bytes);
  if (amount < kStep) return fmt::format("{} B", bytes);
  std::size_t prefix = 0;
  for (amount /= kStep; amount >= kStep && prefix + 1 < kPrefixes.size(); ++prefix) amount /= kStep;
  return fmt::format("{:.1f} {}iB", amount, kPrefixes[prefix]);
}

std::string format_count(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace coppice::coordinator::cli
