#include "base/size.hpp"

#include <cctype>
#include <charconv>
#include <cmath>
#include <string>

namespace coppice {

std::optional<std::uint64_t> parse_size(std::string_view text) {
  constexpr std::string_view kPrefixes = "KMGT";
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

}  // namespace coppice
