// Laws of the atomic types, on seeded values. Single cases of the language are in
// tests/xquery/cases.
#include <gtest/gtest.h>

#include <cmath>
#include <ctime>
#include <set>

#include "base/seeded_random.hpp"
#include "xpath/xquery/atomic/arithmetic.hpp"
#include "xpath/xquery/atomic/big_decimal.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/totals.hpp"

namespace coppice::xquery {
namespace {

Item typed(std::string_view text, Type type) { return cast(Item::of_text(text), type); }

/// An integer or a decimal, often near the size at which its form changes.
Item random_exact(SeededRandom& random) {
  const auto digits = [&random] {
    std::string text = random.pick({"0", "1", "9223372036854775807", "9223372036854775808",
                                    "39614081257132168796771975168", "5", "25", "0000"});
    for (std::size_t count = random.percent(50) ? 0 : random.below(25); count > 0; --count) {
      text += random.pick({"0", "0", "1", "5", "7", "9"});
    }
    return text;
  };
  const std::string sign = random.pick({"", "-"});
  const std::string whole = sign + digits();
  if (random.percent(40)) return typed(whole, Type::integer);
  return typed(whole + "." + digits(), Type::decimal);
}

TEST(ExactNumbers, MachineWordsAgreeWithBoost) {
  SeededRandom random(1);
  for (int round = 0; round < 5000; ++round) {
    const Item one = random_exact(random);
    const Item other = random_exact(random);
    SCOPED_TRACE(text_of(one) + " and " + text_of(other));
    ASSERT_TRUE(compare_exact(one, other) == big_compare(one, other));
    for (int index = 0; index < (exact_sign(other) == 0 ? 3 : 6); ++index) {
      const auto operation = static_cast<Arithmetic>(index);
      const Item result = calculate(one, operation, other, 0);
      ASSERT_EQ(text_of(result), text_of(big_calculate(one, operation, other, result.type())));
      ASSERT_TRUE(same_key(result, typed(text_of(result), result.type())));
    }
    const auto places = static_cast<std::int64_t>(random.below(80)) - 40;
    const auto rounding = static_cast<Rounding>(random.below(2) + 3);
    ASSERT_EQ(text_of(round_exact(one, places, rounding)),
              text_of(big_round(one, places, rounding, one.type())));
    ASSERT_EQ(double_of(one), parse_double(text_of(one)));
  }
}

TEST(Calendar, AgreesWithTheCLibrary) {
  SeededRandom random(2);
  for (int round = 0; round < 20000; ++round) {
    const auto seconds = static_cast<std::time_t>(random.below(400'000'000'000)) - 200'000'000'000;
    std::tm expected{};
    gmtime_r(&seconds, &expected);
    const Int128 instant = Int128{seconds} * kNanosecondsPerSecond;
    const DateTime value = date_time_at(instant, 0);
    ASSERT_EQ(std::tuple(value.year - 1900, value.month - 1, value.day, value.hour),
              std::tuple(expected.tm_year, expected.tm_mon, expected.tm_mday, expected.tm_hour));
    const std::string text = text_of(date_time_item(value, Type::date_time));
    ASSERT_TRUE(instant_of(typed(text, Type::date_time), 0) == instant) << text;
  }
}

TEST(Sums, AreCorrectlyRoundedHoweverTheyAreSplit) {
  SeededRandom random(3);
  for (int round = 0; round < 300; ++round) {
    const std::size_t spread = round % 3 == 0 ? 2000 : 120;
    std::vector<Sum> parts(1 + random.below(4));
    Sum whole;
    Item exact = Item::of_integer(0);
    for (int count = 0; count < 20; ++count) {
      const double value = std::ldexp(static_cast<double>(random.below(19)) - 9,
                                      static_cast<int>(random.below(spread) - spread / 2));
      whole.add(Item::of_double(value));
      parts[random.below(parts.size())].add(Item::of_double(value));
      exact = calculate(exact, Arithmetic::add, exact_of_double(value), 0);
    }
    Items sent;
    for (const Sum& part : parts) part.append_parts(sent);
    Sum merged;
    for (const Item& item : sent) merged.add(item);
    ASSERT_EQ(whole.total()->floating(), double_of(exact));
    ASSERT_EQ(merged.total()->floating(), double_of(exact));
  }
}

TEST(Hashes, AgreeForTheSameNumberInAnyType) {
  for (const std::string_view text : {"0", "-0", "0.1", "16777216", "10000000000", "12.5"}) {
    const Item decimal = typed(text, Type::decimal);
    for (const Type type : {Type::double_, Type::float_}) {
      EXPECT_TRUE(same_value(decimal, typed(text, type), {})) << text;
      EXPECT_EQ(hash_value(decimal, {}), hash_value(typed(text, type), {})) << text;
    }
  }
}

TEST(Hashes, TellNeighbouringTimestampsApart) {
  std::set<std::uint64_t> hashes;
  for (int step = 0; step < 1000; ++step) {
    hashes.insert(hash_value(Item::of_integer(1'700'000'000'000 + step), {}));
  }
  EXPECT_EQ(hashes.size(), 1000U);
}

}  // namespace
}  // namespace coppice::xquery
