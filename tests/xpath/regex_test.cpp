#include "xpath/regex.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "base/supervision.hpp"
#include "xpath/regex_backtracking.hpp"
#include "xpath/regex_re2.hpp"
#include "xpath/regex_simulation.hpp"
#include "xpath/regex_syntax.hpp"

namespace coppice::xpath {
namespace {

TEST(Regex, MatchesAsXPathSays) {
  const std::vector<std::tuple<std::string, std::string, std::string, bool>> cases = {
      {"bra", "", "abracadabra", true},
      {"^a.c$", "", "aéc", true},
      {"a.c", "", "a\nc", false},
      {"a.c", "s", "a\nc", true},
      {"a$", "", "a\n", false},
      {"^b$", "m", "a\nb\nc", true},
      {"ж[a-c]", "i", "ЖB", true},
      {R"(\p{Lu})", "i", "a", false},
      {"a b[ ]c", "x", "ab c", true},
      {"A.(", "qi", "a.(", true},
      {".", "q", "a", false},
      {R"(^\d\w\s\i\c$)", "", "٣é\t:-", true},
      {R"(\w)", "", "_ -", false},
      {R"(^[\W\d]+$)", "", "_ 1", true},
      {R"(^[^\S]\D\I\C$)", "", " a1 ", true},
      {"[a-z-[aeiou]]", "", "aeiou", false},
      {"^[^a-[^b]]$", "", "b", true},
      {R"(^[\p{L}-[\p{Lu}]]+$)", "", "aж", true},
      {R"(^\p{IsCyrillic}\P{IsBasicLatin}$)", "", "жé", true},
      {R"(^[-a][a-][\]\-^]$)", "", "--]", true},
      {"^(?:ab){02,}c{1}$", "", "ababc", true},
      {"^(a+)+$", "", std::string(5000, 'a') + "!", false},
      {"", "", "", true},
      {R"(^\w\d$)", "", "\U00011F04\U00011F50", true},  // Kawi came with Unicode 15
      {"a|[aA]", "", "A", true},
      {R"(\p{Cn}\p{Co}\p{Cn})", "", "\U00050000\U000FFFFD\U000FFFFE", true},
      // The flag i reaches only what is written out.
      {R"(\P{IsBasicLatin})", "i", "task", false},
      {R"(^[\p{Lu} ]+$)", "i", "abc", false},
      {R"([\w-[aeiou]])", "i", "aE", false},
      {R"([^\p{Lu}x])", "i", "a", true},
      {R"(\i)", "i", "µ", false},
      {"[^k]", "i", "kK\u212A", false},
      {"^σσ$", "i", "Σς", true},
      // Counts, and their products, may pass 1,000.
      {R"(^([a-z]{1,63}\.){1,127}[a-z]+$)", "", "www.example.org", true},
      {R"(^([a-z]{1,63}\.){1,127}[a-z]+$)", "", std::string(64, 'a') + ".org", false},
      {"^a{1001}$", "", std::string(1001, 'a'), true},
      {"^a{1001}$", "", std::string(1002, 'a'), false},
      {"^(a{1,40}){1,40}$", "", std::string(300, 'a') + "!", false},
      {"^a{2,4000000000}$", "", "aaa", true},
      {R"(^\w{1,1000}$)", "", "añ名𝐀", true},
      {R"(^\w{1,1000}$)", "", "añ。", false},
      {std::string(20000, '(') + "a" + std::string(20000, ')'), "", "a", true},
  };
  for (const auto& [pattern, flags, text, expected] : cases) {
    EXPECT_EQ(Regex(pattern, flags).matches(text), expected) << pattern;
  }
}

TEST(Regex, RefusesWhatXPathLacks) {
  for (const char* pattern : {"(", ")", "[", "[]", "[b-a]", "*", "a**", "a{", "a{2,1}", "(|+)",
                              "\\", R"((a)\1)", R"(\b)", R"(\p{Xx})", R"(\pL)", "(?=a)", "a]"}) {
    EXPECT_THROW(Regex(pattern, ""), Error) << pattern;
  }
  EXPECT_THROW(Regex("a", "g"), Error);
}

TEST(Regex, Replaces) {
  const auto replace = [](const char* text, const char* pattern, const char* replacement,
                          const char* flags = "") {
    std::string out = "> ";
    Regex(pattern, flags).replace(text, replacement, out);
    return out.substr(2);
  };
  EXPECT_EQ(replace("abracadabra", "a.*?a", "*"), "*c*bra");
  EXPECT_EQ(replace("abcd", "(ab)|(a)", "[1=$1][2=$2]"), "[1=ab][2=]cd");
  EXPECT_EQ(replace("aaa", "^a", "$0$0"), "aaaa");
  EXPECT_EQ(replace("ab", "(a)", R"($12$5\$\\)"), R"(a2$\b)");
  EXPECT_EQ(replace("a.b", ".", "$1\\", "q"), "a$1\\b");
  EXPECT_THROW(replace("", "a", "$"), Error);
  EXPECT_THROW(replace("", "a", "\\n"), Error);
  EXPECT_THROW(replace("a", "a?", ""), Error);
}

TEST(Regex, HasTwoDialects) {
  const auto in_xquery = [](const char* pattern, const char* flags, const char* text) {
    return Regex(pattern, flags, RegexDialect::xquery).matches(text);
  };
  EXPECT_TRUE(in_xquery(R"(^(\w+) \1$)", "", "né né"));
  EXPECT_FALSE(in_xquery(R"(^(\w+) \1$)", "", "né NÉ"));
  EXPECT_TRUE(in_xquery(R"(^(\w+) \1$)", "i", "né NÉ"));
  EXPECT_TRUE(in_xquery(R"(^(?:(a)|b)\1\10$)", "", "b0"));
  EXPECT_THROW(in_xquery(R"((a\1))", "", ""), Error);

  EXPECT_TRUE(Regex("^$", "m").matches("a\n"));
  EXPECT_FALSE(in_xquery("^$", "m", "a\n"));
  EXPECT_TRUE(in_xquery("^a\n", "m", "b\na\n"));
  for (const char* lenient : {R"(\/)", R"(\p{Letter})"}) {
    EXPECT_TRUE(Regex(lenient, "").matches("a/b")) << lenient;
    EXPECT_THROW(in_xquery(lenient, "", ""), Error) << lenient;
  }
}

/// No part of it matches the empty string, since the matchers may repeat such a part differently.
std::string random_pattern(SeededRandom& random, int depth) {
  std::string pattern = random.pick({"", "", "", "", "^", "a?", "b*", "é*?", "(.)??"});
  for (std::size_t parts = 1 + random.below(2); parts > 0; --parts) {
    if (depth > 0 && random.percent(50)) {
      pattern += random.pick({"(", "(", "(?:"});
      pattern += random_pattern(random, depth - 1);
      if (random.percent(50)) pattern.append("|").append(random_pattern(random, depth - 1));
      pattern += ')';
    } else {
      pattern += random.pick({"a", "b", "é", ".", "[^a]", R"(\d)", R"(\s)", "[ab𝐀]", "[^名-[b]]"});
    }
    pattern += random.pick({"", "", "", "+", "+?", "{2}", "{1,3}", "{1,2}?", "{2,}"});
  }
  return pattern + random.pick({"", "", "", "", "$", "b?"});
}

/// The offsets of what a search has found in `text`.
std::string found_places(std::string_view text, bool is_found, Regex::Groups groups) {
  std::string places = is_found ? "found" : "";
  for (const std::string_view group : groups.first(is_found ? groups.size() : 0)) {
    places += group.data() == nullptr
                  ? " -"
                  : formatted(" {}+{}", group.data() - text.data(), group.size());
  }
  return places;
}

TEST(Regex, MatchersAgree) {
  SeededRandom random(1);
  for (int round = 0; round < 400; ++round) {
    const std::string written = random_pattern(random, 2);
    const std::string flags = random.pick({"", "m", "i", "s"});
    const Pattern pattern = parse_pattern(written, parse_regex_flags(flags), RegexDialect::xpath1);
    PatternSize size = PatternSize::of(pattern);
    size.ranges = round % 2 == 0 ? 0 : 1e9;  // with and without a reduced alphabet
    const auto program = Re2Program::compile(pattern, size);
    const Simulation simulation(pattern);
    std::vector<std::string_view> groups(pattern.last_inner_group.size());
    for (int texts = 0; texts < 20; ++texts) {
      std::string text;
      for (std::size_t length = random.below(12); length > 0; --length) {
        text += random.pick({"a", "a", "a", "b", "b", "é", "É", "٣", "名", "𝐀", "\n"});
      }
      SCOPED_TRACE(formatted("/{}/{} on {}", written, flags, text));
      std::string buffer;
      const std::string_view prepared = program->prepared(text, buffer);
      const std::string expected = found_places(
          prepared, program->find(prepared, 0, groups) == Re2Program::Outcome::found, groups);
      ASSERT_EQ(found_places(text, simulation.find(text, 0, groups), groups), expected);
      ASSERT_EQ(found_places(text, find_by_backtracking(pattern, text, 0, groups), groups),
                expected);
    }
  }
}

std::string random_letters(std::size_t count) {
  SeededRandom random(2);
  std::string text;
  while (text.size() < count) text += random.percent(50) ? 'a' : 'b';
  return text;
}

TEST(Regex, CostlySearchesCanBeStopped) {
  struct Stopped {};
  const std::string text = random_letters(2'000'000);
  for (const char* pattern :
       {"a[ab]{999}c", "a[ab]{5000}c", R"(^([ab]+)+\1c)", "^(.)(.*a.{0,99})"}) {
    const Regex regex(pattern, "", RegexDialect::xquery);
    int polls = 0;
    const auto poll = [&] {
      if (++polls == 5) throw Stopped();
    };
    std::string out;
    EXPECT_THROW(supervise(UINT64_MAX, poll, [&] { regex.replace(text, "$1", out); }), Stopped)
        << pattern;
  }
}

TEST(Regex, FindsTheGroupsOfALongSearch) {
  const std::string text = random_letters(300'000);
  std::string out;
  Regex("^(..).*(c{1,300})$", "").replace(text + "cc", "$2$1", out);
  Regex("(c{1,300})d", "").replace(text + "ccd", "<$1>", out);
  EXPECT_TRUE(out == "c" + text.substr(0, 2) + text + "<cc>");
}

TEST(Regex, LimitsBacktracking) {
  const auto message_for = [](const char* pattern, std::size_t length) -> std::string {
    try {
      Regex(pattern, "", RegexDialect::xquery).matches(std::string(length, 'a'));
    } catch (const Error& error) {
      if (error.code() == ErrorCode::limit) return error.what();
    }
    return "no limit";
  };
  EXPECT_TRUE(message_for(R"(()\1a{9000}b)", 40'000).ends_with("steps of backtracking"));
  EXPECT_TRUE(message_for(R"(^(a|b)*\1c)", 2'000'000).ends_with("choices open"));
}

}  // namespace
}  // namespace coppice::xpath
