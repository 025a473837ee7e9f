#include "xpath/xquery/atomic/arithmetic.hpp"

#include <array>
#include <cmath>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

std::string_view symbol_of(Arithmetic operation) {
  static constexpr std::array<std::string_view, 6> kSymbols = {"+", "-", "*", "div", "idiv", "mod"};
  return kSymbols[static_cast<std::size_t>(operation)];
}

/// Nothing if the result is no integer of 64 bits, or is an error.
std::optional<std::int64_t> calculate_words(std::int64_t one, Arithmetic operation,
                                            std::int64_t other) {
  std::int64_t result = 0;
  bool overflows = true;
  switch (operation) {
    case Arithmetic::add: overflows = __builtin_add_overflow(one, other, &result); break;
    case Arithmetic::subtract: overflows = __builtin_sub_overflow(one, other, &result); break;
    case Arithmetic::multiply: overflows = __builtin_mul_overflow(one, other, &result); break;
    case Arithmetic::divide: break;
    case Arithmetic::integer_divide: return other > 0 ? std::optional{one / other} : std::nullopt;
    case Arithmetic::modulo: return other > 0 ? std::optional{one % other} : std::nullopt;
  }
  return overflows ? std::nullopt : std::optional{result};
}

template <typename Number>
Item calculate_floating(Number one, Arithmetic operation, Number other, Type type) {
  switch (operation) {
    case Arithmetic::add: return Item::of_double(one + other, type);
    case Arithmetic::subtract: return Item::of_double(one - other, type);
    case Arithmetic::multiply: return Item::of_double(one * other, type);
    case Arithmetic::divide: return Item::of_double(one / other, type);
    case Arithmetic::modulo: return Item::of_double(std::fmod(one, other), type);
    case Arithmetic::integer_divide: break;
  }
  if (other == 0) fail("FOAR0001", "division by zero", "`div` gives INF or NaN here instead.");
  if (!std::isfinite(one / other)) {
    fail("FOAR0002", formatted("{} idiv {} is no integer", text_of(Item::of_double(one, type)),
                               text_of(Item::of_double(other, type))));
  }
  return cast(Item::of_double(one / other), Type::integer);
}

Item calculate_numbers(const Item& left, Arithmetic operation, const Item& right) {
  if (left.is(Type::double_) || right.is(Type::double_)) {
    return calculate_floating(double_of(left), operation, double_of(right), Type::double_);
  }
  if (left.is(Type::float_) || right.is(Type::float_)) {
    return calculate_floating(static_cast<float>(cast(left, Type::float_).floating()), operation,
                              static_cast<float>(cast(right, Type::float_).floating()),
                              Type::float_);
  }
  if (is_integer(left.type()) && is_integer(right.type()) && !left.has_bytes() &&
      !right.has_bytes()) {
    const auto result = calculate_words(left.integer(), operation, right.integer());
    if (result) return Item::of_integer(*result);
  }
  return calculate_exact(left, operation, right);
}

/// The two types of duration that have arithmetic.
bool is_measurable(Type type) { return is_duration(type) && type != Type::duration; }

/// The length of such a duration, in months or in nanoseconds.
Int128 units_of(const Item& duration) {
  const Duration value = duration_of(duration);
  return value.months + value.nanoseconds;
}

Item duration_of_units(Int128 units, Type type) { return duration_item({units, units}, type); }

/// Multiplies or divides a duration by a number.
Item scaled_duration(const Item& duration, Arithmetic operation, const Item& number) {
  const bool divides = operation == Arithmetic::divide;
  Item factor = number;
  if (is_floating(number.type())) {
    const double value = number.floating();
    if (std::isnan(value)) fail("FOCA0005", "cannot multiply or divide a duration by NaN");
    if (std::isinf(value) && divides) return duration_of_units(0, duration.type());
    if (std::isinf(value)) fail_duration_range();
    // The shortest decimal is the number that was written: P10D * 0.1e0 is exactly P1D.
    const auto [digits, exponent] = shortest_digits(value, number.type());
    const int places = static_cast<int>(digits.size()) - 1 - exponent;
    const std::string whole =
        (value < 0 ? "-" : "") + digits + std::string(std::max(0, -places), '0');
    factor = calculate_exact(*parse_exact(whole, Type::decimal), Arithmetic::multiply,
                             exact_item({1, std::max(0, places)}));
  }
  if (divides && exact_sign(factor) == 0) fail("FODT0002", "cannot divide a duration by zero");
  const Item units =
      round_exact(calculate_exact(exact_item({units_of(duration), 0}), operation, factor), 0,
                  Rounding::half_up);
  if (units.has_bytes()) fail_duration_range();
  return duration_of_units(small_decimal_of(units).coefficient, duration.type());
}

/// Whether a duration of this type can be added to a value of type `start`.
bool can_move(Type start, Type duration) {
  if (start == Type::time) return duration == Type::day_time_duration;
  return start >= Type::date_time && start <= Type::date && is_measurable(duration);
}

Item moved(const Item& start, const Item& duration, int sign) {
  const Duration step = duration_of(duration);
  return after_duration(start.retyped(primitive_type(start.type())),
                        {sign * step.months, sign * step.nanoseconds});
}

/// Nothing if the operator does not apply to these types.
std::optional<Item> calculate_temporal(const Item& left, Arithmetic operation, const Item& right,
                                       std::int16_t zone_minutes) {
  const Type one = left.type();
  const Type other = right.type();
  const bool are_like_durations = one == other && is_measurable(one);
  switch (operation) {
    case Arithmetic::add:
      if (are_like_durations) return duration_of_units(units_of(left) + units_of(right), one);
      if (can_move(one, other)) return moved(left, right, 1);
      if (can_move(other, one)) return moved(right, left, 1);
      break;
    case Arithmetic::subtract:
      if (are_like_durations) return duration_of_units(units_of(left) - units_of(right), one);
      if (can_move(one, other)) return moved(left, right, -1);
      if (can_move(one, Type::day_time_duration) && primitive_type(one) == primitive_type(other)) {
        return duration_of_units(instant_of(left, zone_minutes) - instant_of(right, zone_minutes),
                                 Type::day_time_duration);
      }
      break;
    case Arithmetic::multiply:
      if (is_measurable(one) && is_numeric(other)) return scaled_duration(left, operation, right);
      if (is_numeric(one) && is_measurable(other)) return scaled_duration(right, operation, left);
      break;
    case Arithmetic::divide:
      if (is_measurable(one) && is_numeric(other)) return scaled_duration(left, operation, right);
      if (are_like_durations) {
        return calculate_exact(exact_item({units_of(left), 0}), operation,
                               exact_item({units_of(right), 0}));
      }
      break;
    default: break;
  }
  return std::nullopt;
}

std::string_view hint_for_operands(Type one, Type other) {
  if (is_string(one) || is_string(other)) {
    return "Use number(...) or xs:date(...) to convert a string, or || to join strings.";
  }
  if (one == Type::duration || other == Type::duration) {
    return "Use xs:dayTimeDuration or xs:yearMonthDuration in place of xs:duration.";
  }
  if (is_temporal(one) || is_temporal(other)) {
    return "Add a duration, such as xs:dayTimeDuration('P1D'), or subtract two values of one type.";
  }
  return {};
}

}  // namespace

Item calculate(const Item& left, Arithmetic operation, const Item& right,
               std::int16_t zone_minutes) {
  if (is_numeric(left.type()) && is_numeric(right.type())) {
    return calculate_numbers(left, operation, right);
  }
  if (left.is(Type::untyped_atomic)) {
    return calculate(cast(left, Type::double_), operation, right, zone_minutes);
  }
  if (right.is(Type::untyped_atomic)) {
    return calculate(left, operation, cast(right, Type::double_), zone_minutes);
  }
  if (auto result = calculate_temporal(left, operation, right, zone_minutes)) {
    return std::move(*result);
  }
  fail("XPTY0004",
       formatted("`{}` does not apply to {} and {}", symbol_of(operation), describe(left),
                 describe(right)),
       std::string{hint_for_operands(left.type(), right.type())});
}

}  // namespace coppice::xquery
