#include "xpath/xquery/atomic/compare.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "base/checksum.hpp"
#include "base/format.hpp"
#include "xpath/xquery/atomic/binary.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// A type that stands for all those whose values `eq` can compare with this one's.
Type comparison_family(Type type) {
  if (is_text(type)) return Type::string;
  if (is_numeric(type)) return Type::numeric;
  if (is_duration(type)) return Type::duration;
  return type == Type::date_time_stamp ? Type::date_time : type;
}

std::partial_ordering order_numbers(const Item& left, const Item& right) {
  if (left.is(Type::double_) || right.is(Type::double_))
    return double_of(left) <=> double_of(right);
  if (!left.is(Type::float_) && !right.is(Type::float_)) return compare_exact(left, right);
  return cast(left, Type::float_).floating() <=> cast(right, Type::float_).floating();
}

/// For two values of one family. Values that have no order are equivalent or unordered.
std::partial_ordering order_in_family(const Item& left, const Item& right, Type family,
                                      const CompareRules& rules) {
  const auto unless_unequal = [](bool is_equal) {
    return is_equal ? std::partial_ordering::equivalent : std::partial_ordering::unordered;
  };
  switch (family) {
    case Type::string:
      if (rules.collation == nullptr) return left.text() <=> right.text();
      return rules.collation->compare(left.text(), right.text()) <=> 0;
    case Type::numeric: return order_numbers(left, right);
    case Type::boolean: return left.boolean() <=> right.boolean();
    case Type::hex_binary:
    case Type::base64_binary: return left.text() <=> right.text();
    case Type::qname: return unless_unequal(qname_of(left) == qname_of(right));
    case Type::duration: {
      const Duration one = duration_of(left);
      const Duration other = duration_of(right);
      if (one.months != other.months) return one.months <=> other.months;
      return one.nanoseconds <=> other.nanoseconds;
    }
    default: return instant_of(left, rules.zone_minutes) <=> instant_of(right, rules.zone_minutes);
  }
}

[[noreturn]] void fail_comparison(const Item& left, const Item& right) {
  if (have_equality(left.type(), right.type())) {
    fail("XPTY0004", formatted("{} and {} have no order", describe(left), describe(right)),
         is_duration(left.type())
             ? "Cast both to xs:dayTimeDuration, or both to xs:yearMonthDuration."
             : "Values of this type can only be tested for equality.");
  }
  const Item& typed = is_text(left.type()) ? right : left;
  fail("XPTY0004", formatted("cannot compare {} with {}", describe(left), describe(right)),
       formatted("Cast one to the type of the other, as with {}(...).", type_name(typed.type())));
}

bool order_satisfies(std::partial_ordering order, Comparison comparison) {
  switch (comparison) {
    case Comparison::equal: return std::is_eq(order);
    case Comparison::not_equal: return std::is_neq(order);
    case Comparison::less: return std::is_lt(order);
    case Comparison::less_or_equal: return std::is_lteq(order);
    case Comparison::greater: return std::is_gt(order);
    case Comparison::greater_or_equal: return std::is_gteq(order);
  }
  return false;
}

/// An untyped value, as a general comparison with a value of type `other` takes it.
Item cast_to_suit(const Item& untyped, Type other, const CompareRules& rules) {
  if (is_numeric(other)) return cast(untyped, Type::double_);
  return cast(untyped, is_duration(other) ? other : primitive_type(other), rules.namespaces);
}

/// The double by which a number is hashed. A value that a float can hold stands for the float's
/// shortest decimal, so that `xs:float(0.1)` and `0.1` meet. To hash every number as a float would
/// also do that, but would give all long identifiers and timestamps the same few hashes.
double hashed_double(const Item& number) {
  const double value = double_of(number);
  const auto narrow = static_cast<float>(value);
  if (narrow != value || std::isinf(value)) return value;
  if (std::abs(value) < 1e7 && value == static_cast<std::int32_t>(value)) return value + 0.0;
  std::array<char, 24> buffer{};
  char* const end =
      std::to_chars(buffer.begin(), buffer.end(), narrow, std::chars_format::scientific).ptr;
  return *parse_floating({buffer.begin(), end}, Type::double_);
}

std::uint64_t hash_wide(Int128 value) {
  return mixed_word(mixed_word(static_cast<std::uint64_t>(value >> 64)) +
                    static_cast<std::uint64_t>(value));
}

}  // namespace

bool have_equality(Type one, Type other) {
  return is_atomic(one) && comparison_family(one) == comparison_family(other);
}

bool have_order(Type one, Type other) {
  if (!have_equality(one, other)) return false;
  if (is_duration(one)) return one == other && one != Type::duration;
  return one <= Type::time || is_binary(one);
}

std::partial_ordering order_of(const Item& left, const Item& right, const CompareRules& rules) {
  if (!have_order(left.type(), right.type())) fail_comparison(left, right);
  return order_in_family(left, right, comparison_family(left.type()), rules);
}

bool compare_values(const Item& left, Comparison comparison, const Item& right,
                    const CompareRules& rules) {
  if (comparison > Comparison::not_equal) {
    return order_satisfies(order_of(left, right, rules), comparison);
  }
  if (!have_equality(left.type(), right.type())) fail_comparison(left, right);
  if (is_text(left.type()) && rules.collation == nullptr) {
    return (left.text() == right.text()) == (comparison == Comparison::equal);
  }
  return order_satisfies(order_in_family(left, right, comparison_family(left.type()), rules),
                         comparison);
}

bool compare_generally(const Item& left, Comparison comparison, const Item& right,
                       const CompareRules& rules) {
  if (left.is(Type::untyped_atomic) && right.type() >= Type::any_uri) {
    return compare_values(cast_to_suit(left, right.type(), rules), comparison, right, rules);
  }
  if (right.is(Type::untyped_atomic) && left.type() >= Type::any_uri) {
    return compare_values(left, comparison, cast_to_suit(right, left.type(), rules), rules);
  }
  return compare_values(left, comparison, right, rules);
}

bool same_value(const Item& one, const Item& other, const CompareRules& rules) {
  if (!have_equality(one.type(), other.type())) return false;
  const Type family = comparison_family(one.type());
  if (family == Type::string && rules.collation == nullptr) return one.text() == other.text();
  if (std::is_neq(order_in_family(one, other, family, rules))) return is_nan(one) && is_nan(other);
  // Many decimals round to one float. It is the same as only those that share its hash.
  return one.is(Type::float_) == other.is(Type::float_) ||
         hashed_double(one) == hashed_double(other);
}

std::uint64_t hash_value(const Item& value, const CompareRules& rules) {
  const Type type = value.type();
  if (is_text(type) && rules.collation != nullptr) {
    std::string key;
    rules.collation->append_key(value.text(), key);
    return checksum(key);
  }
  if (is_text(type) || is_binary(type)) return checksum(value.text());
  if (is_numeric(type)) {
    return is_nan(value) ? 1 : mixed_word(std::bit_cast<std::uint64_t>(hashed_double(value)));
  }
  if (is_temporal(type)) return hash_wide(instant_of(value, rules.zone_minutes));
  if (is_duration(type)) {
    const Duration duration = duration_of(value);
    return hash_wide(duration.nanoseconds) + 31 * hash_wide(duration.months);
  }
  if (type == Type::qname) {
    const NameView name = qname_of(value);
    return checksum(name.local) + 31 * checksum(name.uri);
  }
  return mixed_word(value.boolean() ? 3 : 2);
}

bool same_key(const Item& one, const Item& other) {
  if (!have_equality(one.type(), other.type())) return false;
  if (is_temporal(one.type()) && zone_of(one).has_value() != zone_of(other).has_value()) {
    return false;
  }
  if (is_floating(one.type()) == is_floating(other.type())) return same_value(one, other, {});
  // Keys compare exactly, with no promotion.
  const double floating = (is_floating(one.type()) ? one : other).floating();
  const Item& exact = is_floating(one.type()) ? other : one;
  return std::isfinite(floating) && exact_to_double(exact) == floating &&
         std::is_eq(compare_exact(exact, exact_of_double(floating)));
}

std::uint64_t hash_key(const Item& value) { return hash_value(value, {}); }

bool is_nan(const Item& value) { return is_floating(value.type()) && std::isnan(value.floating()); }

bool effective_boolean(Sequence items) {
  if (items.empty()) return false;
  const Item& first = items.front();
  if (first.is(Type::node)) return true;
  if (items.size() > 1) {
    fail("FORG0006",
         formatted("a sequence of {} items that starts with {} is neither true nor false",
                   items.size(), describe(first)),
         "Use exists(...) to test for any item, or a comparison to test their values.");
  }
  if (first.is(Type::boolean)) return first.boolean();
  if (is_text(first.type())) return !first.text().empty();
  if (is_floating(first.type())) return std::abs(first.floating()) > 0;
  if (is_numeric(first.type())) return exact_sign(first) != 0;
  fail("FORG0006", formatted("{} is neither true nor false", describe(first)),
       "Use exists(...) to test whether there is a value.");
}

}  // namespace coppice::xquery
