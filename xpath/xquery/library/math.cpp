#include <array>
#include <cmath>
#include <numbers>

#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/library/families.hpp"

namespace coppice::xquery {
namespace {

template <double (*Apply)(double)>
void on_double(Call& call) {
  if (call.arguments[0].empty()) return;
  call.out.push_back(Item::of_double(Apply(call.arguments[0].front().floating())));
}

double ten_raised_to(double exponent) { return std::pow(10.0, exponent); }

void run_pi(Call& call) { call.out.push_back(Item::of_double(std::numbers::pi)); }

void run_pow(Call& call) {
  if (call.arguments[0].empty()) return;
  const double base = call.arguments[0].front().floating();
  const Item& exponent = call.arguments[1].front();
  double power = std::pow(base, double_of(exponent));
  // A long integer may be odd, though the double that is nearest to it is even.
  if (std::signbit(base) && is_integer(exponent.type()) &&
      exact_sign(calculate_exact(exponent, Arithmetic::modulo, Item::of_integer(2))) != 0) {
    power = -std::abs(power);
  }
  call.out.push_back(Item::of_double(power));
}

void run_atan2(Call& call) {
  call.out.push_back(Item::of_double(
      std::atan2(call.arguments[0].front().floating(), call.arguments[1].front().floating())));
}

constexpr auto kMathBuiltins = std::to_array<Builtin>({
    {"math:pi() as xs:double", run_pi},
    {"math:exp($number as xs:double?) as xs:double?", on_double<std::exp>},
    {"math:exp10($number as xs:double?) as xs:double?", on_double<ten_raised_to>},
    {"math:log($number as xs:double?) as xs:double?", on_double<std::log>},
    {"math:log10($number as xs:double?) as xs:double?", on_double<std::log10>},
    {"math:pow($base as xs:double?, $exponent as xs:numeric) as xs:double?", run_pow},
    {"math:sqrt($number as xs:double?) as xs:double?", on_double<std::sqrt>},
    {"math:sin($radians as xs:double?) as xs:double?", on_double<std::sin>},
    {"math:cos($radians as xs:double?) as xs:double?", on_double<std::cos>},
    {"math:tan($radians as xs:double?) as xs:double?", on_double<std::tan>},
    {"math:asin($number as xs:double?) as xs:double?", on_double<std::asin>},
    {"math:acos($number as xs:double?) as xs:double?", on_double<std::acos>},
    {"math:atan($number as xs:double?) as xs:double?", on_double<std::atan>},
    {"math:atan2($y as xs:double, $x as xs:double) as xs:double", run_atan2},
});

}  // namespace

std::span<const Builtin> math_builtins() { return kMathBuiltins; }

}  // namespace coppice::xquery
