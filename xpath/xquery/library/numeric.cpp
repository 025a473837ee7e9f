#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "xpath/number.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/library/families.hpp"

namespace coppice::xquery {
namespace {

/// Applies a function to the first argument, unless that is empty.
template <Item (*Apply)(const Item&)>
void on_number(Call& call) {
  if (!call.arguments[0].empty()) call.out.push_back(Apply(call.arguments[0].front()));
}

/// Results never have one of the types that are derived from `xs:integer`.
Item unrestricted(const Item& number) {
  return is_integer(number.type()) ? number.retyped(Type::integer) : number;
}

Item negated_number(const Item& number) {
  if (is_floating(number.type())) return Item::of_double(-number.floating(), number.type());
  return calculate_exact(Item::of_integer(0), Arithmetic::subtract, number);
}

Item absolute_number(const Item& number) {
  const bool is_negative =
      is_floating(number.type()) ? std::signbit(number.floating()) : exact_sign(number) < 0;
  return is_negative ? negated_number(number) : unrestricted(number);
}

double round_to_whole(double value, Rounding rounding) {
  switch (rounding) {
    case Rounding::floor: return std::floor(value);
    case Rounding::ceiling: return std::ceil(value);
    case Rounding::half_up: return xpath::round_half_up(value);
    default: return std::nearbyint(value);
  }
}

/// Rounds the exact value of a double or a float, and gives the nearest number of its type.
double round_floating(const Item& number, std::int64_t places, Rounding rounding) {
  const double value = number.floating();
  if (!std::isfinite(value)) return value;
  if (places == 0) return round_to_whole(value, rounding);
  const int digits = exact_fraction_digits(value);
  if (places >= digits) return value;
  // A fraction's last digit is always 5, so only dropping that one digit makes a tie. Without a tie
  // both roundings take the nearest, as `to_chars` does.
  if (places > 0 && places < 30 && digits != places + 1) {
    std::array<char, 64> buffer{};
    char* const end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::fixed,
                                    static_cast<int>(places))
                          .ptr;
    return *parse_floating({buffer.begin(), end}, number.type());
  }
  const Item rounded = round_exact(exact_of_double(value), places, rounding);
  return std::copysign(cast(rounded, number.type()).floating(), value);
}

template <Rounding Mode>
void run_rounding(Call& call) {
  if (call.arguments[0].empty()) return;
  const Item& number = call.arguments[0].front();
  const std::int64_t places =
      call.arguments.size() > 1 ? clamped_integer(call.arguments[1].front()) : 0;
  call.out.push_back(is_floating(number.type())
                         ? Item::of_double(round_floating(number, places, Mode), number.type())
                         : round_exact(number, places, Mode));
}

void run_number(Call& call) {
  const Sequence value = call.arguments[0];
  const std::optional<Item> number =
      value.empty() ? std::nullopt : try_cast(value.front(), Type::double_);
  call.out.push_back(number.value_or(Item::of_double(std::numeric_limits<double>::quiet_NaN())));
}

constexpr auto kNumericBuiltins = std::to_array<Builtin>({
    {"op:negate($number as xs:numeric?) as xs:numeric?", on_number<negated_number>},
    {"op:plus($number as xs:numeric?) as xs:numeric?", on_number<unrestricted>},
    {"fn:abs($number as xs:numeric?) as xs:numeric?", on_number<absolute_number>},
    {"fn:ceiling($number as xs:numeric?) as xs:numeric?", run_rounding<Rounding::ceiling>},
    {"fn:floor($number as xs:numeric?) as xs:numeric?", run_rounding<Rounding::floor>},
    {"fn:round($number as xs:numeric?) as xs:numeric?", run_rounding<Rounding::half_up>},
    {"fn:round($number as xs:numeric?, $precision as xs:integer) as xs:numeric?",
     run_rounding<Rounding::half_up>},
    {"fn:round-half-to-even($number as xs:numeric?) as xs:numeric?",
     run_rounding<Rounding::half_to_even>},
    {"fn:round-half-to-even($number as xs:numeric?, $precision as xs:integer) as xs:numeric?",
     run_rounding<Rounding::half_to_even>},
    {"fn:number() as xs:double", nullptr, "fn:number(.)"},
    {"fn:number($value as xs:anyAtomicType?) as xs:double", run_number},
});

}  // namespace

std::span<const Builtin> numeric_builtins() { return kNumericBuiltins; }

}  // namespace coppice::xquery
