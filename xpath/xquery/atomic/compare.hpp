// Equality, order and hashing of atomic values. Comparisons, sorts, groups, joins and maps all use
// these, so they agree on which values are the same.
#pragma once

#include <compare>
#include <cstdint>

#include "xpath/xquery/atomic/collation.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/operators.hpp"

namespace coppice::xquery {

struct CompareRules {
  const Collation* collation = nullptr;
  std::int16_t zone_minutes = 0;           // for dates and times that have no zone
  const Namespaces* namespaces = nullptr;  // for an untyped value that is compared with a QName
};

/// Whether `eq` applies to values of these types, and whether `lt` does.
bool have_equality(Type one, Type other);
bool have_order(Type one, Type other);

/// `eq`, `lt` and the like. An untyped value counts as a string. Types that do not compare so are
/// XPTY0004.
bool compare_values(const Item& left, Comparison comparison, const Item& right,
                    const CompareRules& rules);
/// One pair of `=`, `<` and the like. An untyped value is first cast to suit the other.
bool compare_generally(const Item& left, Comparison comparison, const Item& right,
                       const CompareRules& rules);
/// The order of `lt`, in which NaN is unordered. Types with no order are XPTY0004.
std::partial_ordering order_of(const Item& left, const Item& right, const CompareRules& rules);

/// The equality of `distinct-values`, `group by` and `deep-equal`: `eq`, but NaN equals itself, and
/// types that do not compare are unequal.
bool same_value(const Item& one, const Item& other, const CompareRules& rules);
/// Equal for values that are the same by `same_value`, and alike on every rank.
std::uint64_t hash_value(const Item& value, const CompareRules& rules);

/// The equality of a map's keys, and its hash.
bool same_key(const Item& one, const Item& other);
std::uint64_t hash_key(const Item& value);

/// Spreads each bit of `word` over the whole result. It is the last step of SplitMix64.
constexpr std::uint64_t mixed_word(std::uint64_t word) {
  word = (word ^ word >> 30U) * 0xBF58476D1CE4E5B9U;
  word = (word ^ word >> 27U) * 0x94D049BB133111EBU;
  return word ^ word >> 31U;
}

bool is_nan(const Item& value);
/// The effective boolean value. A sequence that has none is FORG0006.
bool effective_boolean(Sequence items);

}  // namespace coppice::xquery
