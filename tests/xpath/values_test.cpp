#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "base/nearest.hpp"
#include "xpath/number.hpp"
#include "xpath/strings.hpp"

namespace coppice::xpath {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// What `write` appends to a string that already holds something.
template <typename Write>
std::string appended(Write write) {
  std::string out = "> ";
  write(out);
  EXPECT_TRUE(out.starts_with("> "));
  return out.substr(2);
}

TEST(Number, ReadsOnlyXPathsGrammar) {
  EXPECT_EQ(to_number(" \t1.14\r\n"), 1.14);
  EXPECT_EQ(to_number("-.5"), -0.5);
  EXPECT_EQ(to_number("5."), 5);
  EXPECT_EQ(to_number("9007199254740993."), 9007199254740992.0);
  EXPECT_EQ(to_number("9007199254740993.00000000000000000001"), 9007199254740994.0);
  EXPECT_EQ(to_number(std::string(400, '9')), kInfinity);
  EXPECT_EQ(to_number("." + std::string(400, '0') + "1"), 0);
  EXPECT_TRUE(std::signbit(to_number("-0")));
  for (const char* text :
       {"", " ", "-", ".", "-.", "+1", "1e3", "- 1", "1 2", "1.2.", "Infinity"}) {
    EXPECT_TRUE(std::isnan(to_number(text))) << text;
  }
}

TEST(Number, PrintsWithoutExponent) {
  const std::vector<std::pair<double, std::string>> cases = {
      {-0.0, "0"},
      {100, "100"},
      {-12.5, "-12.5"},
      {1e-7, "0.0000001"},
      {kNan, "NaN"},
      {0.1 + 0.2, "0.30000000000000004"},
      {-kInfinity, "-Infinity"},
      {1e23, "1" + std::string(23, '0')},
  };
  for (const auto& [value, text] : cases) EXPECT_EQ(format_number(value), text);
}

TEST(Number, RoundTripsAndAgreesWithTheCLibrary) {
  std::seed_seq seed{1};
  std::mt19937_64 random(seed);
  for (int round = 0; round < 20'000; ++round) {
    const auto value = std::bit_cast<double>(random());
    ASSERT_TRUE(!std::isfinite(value) || to_number(format_number(value)) == value) << value;
    std::string decimal = std::to_string(random() >> (random() % 64));
    decimal.insert(random() % (decimal.size() + 1), ".");
    ASSERT_EQ(to_number(decimal), std::stod(decimal)) << decimal;
  }
}

TEST(Number, RoundsHalvesUp) {
  EXPECT_EQ(round_half_up(2.5), 3);
  EXPECT_EQ(round_half_up(-2.5), -2);
  EXPECT_EQ(round_half_up(0.49999999999999994), 0);
  EXPECT_EQ(round_half_up(4503599627370497.0), 4503599627370497.0);
  EXPECT_EQ(round_half_up(-kInfinity), -kInfinity);
  EXPECT_EQ(1 / round_half_up(-0.5), -kInfinity);
  EXPECT_TRUE(std::isnan(round_half_up(kNan)));
}

TEST(Strings, FindAgreesWithTheStandardLibrary) {
  std::seed_seq seed{1};
  std::mt19937 random(seed);
  const auto word = [&](std::size_t most, unsigned rarity) {
    std::string text(random() % most, 'a');
    for (char& c : text) c = random() % rarity == 0 ? 'b' : 'a';
    return text;
  };
  for (int round = 0; round < 5000; ++round) {
    const std::string text = word(400, round % 2 == 0 ? 3 : 100);
    const std::string part = word(round % 2 == 0 ? 10 : 80, round % 2 == 0 ? 2 : 30);
    ASSERT_EQ(find(text, part), text.find(part)) << text << ' ' << part;
  }
}

TEST(Strings, CountCodePoints) {
  const std::string text = "aé名𝄞bcdefghijéék";
  EXPECT_EQ(string_length(text), 16);
  EXPECT_EQ(substring(text, 2, 3), "é名𝄞");
  EXPECT_EQ(substring(text, 14), "éék");
  EXPECT_EQ(substring(text, 17), "");
  EXPECT_EQ(substring("12345", 1.5, 2.6), "234");
  EXPECT_EQ(substring("12345", 0, 3), "12");
  EXPECT_EQ(substring("12345", kNan, 3), "");
  EXPECT_EQ(substring("12345", 1, kNan), "");
  EXPECT_EQ(substring("12345", -42, kInfinity), "12345");
  EXPECT_EQ(substring("12345", -kInfinity, kInfinity), "");
  EXPECT_EQ(substring("12345", -kInfinity), "12345");
}

TEST(Strings, SplitAndCompare) {
  EXPECT_EQ(substring_before("a/b/c", "/"), "a");
  EXPECT_EQ(substring_after("a/b/c", "/"), "b/c");
  EXPECT_EQ(substring_before("abc", "x"), "");
  EXPECT_EQ(substring_after("abc", "x"), "");
  EXPECT_EQ(substring_after("abc", ""), "abc");
  EXPECT_EQ(split_tokens(" a\t\nbc d"), (std::vector<std::string_view>{"a", "bc", "d"}));
  EXPECT_TRUE(language_matches("EN-us", "en"));
  EXPECT_FALSE(language_matches("eng", "en"));
  EXPECT_FALSE(language_matches("en", "en-US"));
}

TEST(Strings, Rewrite) {
  EXPECT_EQ(appended([](auto& out) { normalize_space("\n a \t\r\u00A0b  ", out); }), "a \u00A0b");
  EXPECT_EQ(appended([](auto& out) { normalize_space("  ", out); }), "");
  EXPECT_EQ(appended([](auto& out) { lower_case("@AZ[az", out); }), "@az[az");
  EXPECT_EQ(appended([](auto& out) { lower_case("IÉЖ", out); }), "iéж");
  EXPECT_EQ(appended([](auto& out) { upper_case("straße ﬁ", out); }), "STRASSE FI");
  EXPECT_EQ(appended([](auto& out) { Translation("aba-", "XYZ").apply("-abéc", out); }), "XYéc");
  EXPECT_EQ(appended([](auto& out) { Translation("éab名", "e𝄞B").apply("aébж名c", out); }),
            "𝄞eBжc");
}

TEST(Nearest, SuggestsOnlyCloseWords) {
  const std::vector<std::string> names = {"person", "people", "id", "title"};
  EXPECT_EQ(nearest("preson", names), "person");
  EXPECT_EQ(nearest("TITLES", names), "title");
  EXPECT_EQ(nearest("ID", names), "id");
  EXPECT_EQ(nearest("xy", names), std::nullopt);
  EXPECT_EQ(nearest("auction", names), std::nullopt);
}

}  // namespace
}  // namespace coppice::xpath
