#include "xpath/xquery/atomic/totals.hpp"

#include <cmath>
#include <utility>

#include "base/format.hpp"
#include "xpath/xquery/atomic/arithmetic.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// Doubles from this size on are added as decimals, so that no partial sum can overflow.
constexpr double kHugeDouble = 1e280;

/// Adds `value` to `sum`, and returns exactly what the rounding lost. It is Knuth's two-sum.
double add_keeping_error(double& sum, double value) {
  const double before = std::exchange(sum, sum + value);
  const double taken = sum - before;
  return (before - (sum - taken)) + (value - taken);
}

/// Adds to an expansion: doubles that share no binary place, the least first, whose sum is exact.
void grow_expansion(std::vector<double>& expansion, double value) {
  std::size_t kept = 0;
  for (const double part : expansion) {
    const double error = add_keeping_error(value, part);
    if (error != 0) expansion[kept++] = error;
  }
  expansion.resize(kept);
  if (value != 0) expansion.push_back(value);
}

/// The double that is nearest to an expansion's sum.
double rounded_expansion(const std::vector<double>& expansion) {
  double sum = 0;
  for (std::size_t left = expansion.size(); left > 0;) {
    const double error = add_keeping_error(sum, expansion[--left]);
    if (error == 0) continue;
    // An error of exactly half a unit was rounded to even, but lower parts may break the tie.
    const bool is_past_half = left > 0 && (error < 0) == (expansion[left - 1] < 0) &&
                              (sum + 2 * error) - sum == 2 * error;
    return is_past_half ? sum + 2 * error : sum;
  }
  return sum;
}

}  // namespace

void Sum::add(const Item& value) {
  const Type type = value.type();
  if (type == Type::untyped_atomic) return add(cast(value, Type::double_));
  const bool is_first = !exact_ && !floating_type_;
  const bool has_duration = exact_ && is_duration(exact_->type());
  if (!is_numeric(type) && (!is_duration(type) || type == Type::duration)) {
    fail(
        "FORG0006", formatted("cannot add up {}", describe(value)),
        "Only numbers and durations have a sum. Convert text with number(...) or xs:decimal(...).");
  }
  if (has_duration ? type != exact_->type() : !is_first && !is_numeric(type)) {
    fail("FORG0006", formatted("cannot add {} to values of another type", describe(value)));
  }
  if (!is_floating(type)) return add_exact(value);
  if (floating_type_ != Type::double_) floating_type_ = type;
  const double number = value.floating();
  if (number == 0 || !std::isfinite(number)) {
    special_ += number;
    return;
  }
  special_ += 0.0;
  if (std::abs(number) >= kHugeDouble) return add_exact(exact_of_double(number));
  const double lost = add_keeping_error(low_, add_keeping_error(high_, number));
  if (lost != 0) grow_expansion(rest_, lost);
}

void Sum::add_exact(const Item& value) {
  exact_ = exact_ ? calculate(*exact_, Arithmetic::add, value, 0) : value;
}

double Sum::floating_total() const {
  if (!std::isfinite(special_)) return special_;
  if (!exact_ && rest_.empty()) return high_ + low_ == 0 ? special_ : high_ + low_;
  std::vector<double> expansion = rest_;
  grow_expansion(expansion, low_);
  grow_expansion(expansion, high_);
  const double promoted = exact_ ? double_of(cast(*exact_, *floating_type_)) : 0;
  if (std::abs(promoted) < kHugeDouble) {
    grow_expansion(expansion, promoted);
    return rounded_expansion(expansion);
  }
  Item sum = *exact_;
  for (const double part : expansion) {
    sum = calculate_exact(sum, Arithmetic::add, exact_of_double(part));
  }
  return exact_to_double(sum);
}

std::optional<Item> Sum::total() const {
  if (!floating_type_) return exact_;
  return cast(Item::of_double(floating_total()), *floating_type_);
}

void Sum::append_parts(Items& out) const {
  if (exact_) out.push_back(*exact_);
  if (!floating_type_) return;
  // The parts of a sum of floats keep all their precision, though they are typed as floats.
  const auto append = [&](double part) { out.push_back(Item::of_double(part, *floating_type_)); };
  if (high_ == 0 || !std::isfinite(special_)) append(special_);
  if (high_ != 0) append(high_);
  if (low_ != 0) append(low_);
  for (const double part : rest_) append(part);
}

void Extreme::add(const Item& value, bool greatest, const CompareRules& rules) {
  const Type type = value.type();
  if (type == Type::untyped_atomic) return add(cast(value, Type::double_), greatest, rules);
  if (!have_order(type, type)) fail("FORG0006", formatted("{} has no order", describe(value)));
  if (best_ && !have_order(best_->type(), type)) {
    fail("FORG0006", formatted("cannot compare {} with {}", describe(*best_), describe(value)),
         "Cast all the values to one type.");
  }
  if (is_string(type)) promotion_ = Type::string;
  if (is_floating(type) && promotion_ != Type::double_) promotion_ = type;
  if (!best_ || is_nan(value)) {
    best_ = value;
    return;
  }
  const std::partial_ordering order = order_of(value, *best_, rules);
  if (greatest ? std::is_gt(order) : std::is_lt(order)) best_ = value;
}

std::optional<Item> Extreme::result() const {
  if (!best_ || !promotion_ || is_string(best_->type())) return best_;
  return cast(*best_, *promotion_);
}

}  // namespace coppice::xquery
