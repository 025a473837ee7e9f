// What evaluation notices on the way that the user should hear of, such as a number that XPath 1.0
// cannot read. The code that meets it is far from the query, so it reports to its thread's
// `Observer`.
#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>
#include <tuple>

#include "xpath/number.hpp"

namespace coppice::xpath {

struct Observations {
  /// A value was read as a number, and is one only in XQuery: `1e3`, `+1` or `INF`.
  bool met_exponent = false;
  /// A value was read as a number, and is an integer that a double rounds.
  bool met_long_integer = false;
  /// `<` or `>` stood between two texts, of which one is no number.
  bool ordered_text = false;
  /// The cells that got an apostrophe against spreadsheets.
  std::uint64_t apostrophes = 0;
  /// A bit for each of the first 64 columns that has matched a node in some row.
  std::uint64_t matched_columns = 0;

  Observations& operator+=(const Observations& other);

  static auto fields(auto& self) {
    return std::tie(self.met_exponent, self.met_long_integer, self.ordered_text, self.apostrophes,
                    self.matched_columns);
  }
};

/// While it lives, what its thread observes is added to `into`. Observers nest, and only the
/// innermost one is told.
class Observer {
 public:
  explicit Observer(Observations& into);
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  ~Observer();

 private:
  Observations* outer_;
};

/// Does nothing on a thread with no observer.
void observe(const Observations& observations);

/// From here on, not every integer is a double.
inline constexpr double kLongInteger = 9007199254740992.0;

/// For a text that `to_number` has read as NaN, or as a long integer.
void observe_number(std::string_view text, double number);

/// As `to_number`, for a value that a query uses as a number.
inline double read_number(std::string_view text) {
  const double number = to_number(text);
  if (!(std::fabs(number) < kLongInteger)) [[unlikely]]
    observe_number(text, number);
  return number;
}

}  // namespace coppice::xpath
