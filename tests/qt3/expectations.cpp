#include "tests/qt3/expectations.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <fstream>

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::qt3 {
namespace {

constexpr std::string_view kNeeds = "needs ";
constexpr std::string_view kUses = "uses ";
constexpr std::string_view kForbids = "forbids what is claimed";

}  // namespace

bool fits(const std::string& text, const std::string& pattern) {
  return ::fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
}

Expectations::Expectations(const std::filesystem::path& file) {
  std::ifstream in(file);
  if (!in) throw errno_error(formatted("cannot read {}", file.string()));
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with("Excluded: ") || line.starts_with("Fails: ")) {
      reasons_.push_back({line, line.starts_with("Excluded")});
    } else if (!line.empty() && !line.starts_with('#')) {
      if (reasons_.empty()) throw Error(ErrorCode::usage, formatted("'{}' has no reason", line));
      reasons_.back().entries.push_back({line});
    }
  }
}

bool Expectations::excludes(const Case& test) { return count(test, true); }

bool Expectations::expects_failure(const Case& test) { return count(test, false); }

bool Expectations::claims(const std::string& dependency) const {
  return std::ranges::none_of(reasons_, [&](const Reason& reason) {
    return std::ranges::any_of(reason.entries, [&](const Entry& entry) {
      return reason.excludes && entry.pattern.starts_with(kNeeds) &&
             fits(dependency, entry.pattern.substr(kNeeds.size()));
    });
  });
}

bool Expectations::count(const Case& test, bool as_excluded) {
  const auto covers = [&](const std::string& pattern) {
    if (pattern == kForbids) {
      return std::ranges::any_of(test.forbids, [&](const auto& one) { return claims(one); });
    }
    if (pattern.starts_with(kNeeds)) {
      const std::string wanted = pattern.substr(kNeeds.size());
      return std::ranges::any_of(test.needs, [&](const auto& one) { return fits(one, wanted); });
    }
    if (!pattern.starts_with(kUses)) return fits(test.name, pattern);
    return test.query.find(pattern.c_str() + kUses.size()) != std::string::npos;
  };
  for (Reason& reason : reasons_) {
    if (reason.excludes != as_excluded) continue;
    for (Entry& entry : reason.entries) {
      if (!covers(entry.pattern)) continue;
      ++entry.cases;
      return true;
    }
  }
  return false;
}

std::string Expectations::tally() const {
  std::string lines;
  for (const Reason& reason : reasons_) {
    std::size_t cases = 0;
    for (const Entry& entry : reason.entries) cases += entry.cases;
    if (cases > 0) lines += formatted("{:6} {}\n", cases, reason.text);
  }
  return lines;
}

std::vector<std::string> Expectations::unused() const {
  std::vector<std::string> patterns;
  for (const Reason& reason : reasons_) {
    for (const Entry& entry : reason.entries) {
      if (!reason.excludes && entry.cases == 0) patterns.push_back(entry.pattern);
    }
  }
  return patterns;
}

}  // namespace coppice::qt3
