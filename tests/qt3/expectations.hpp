// The committed list of the cases that are out of scope and of those known to fail, each under its
// reason. exceptions.txt describes its own form.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "tests/qt3/catalog.hpp"

namespace coppice::qt3 {

/// Whether `text` fits a pattern of the shell, in which `*` also covers a slash.
bool fits(const std::string& text, const std::string& pattern);

class Expectations {
 public:
  explicit Expectations(const std::filesystem::path& file);

  // Each of these two counts the case under the first entry that covers it.
  bool excludes(const Case& test);
  bool expects_failure(const Case& test);

  /// How many cases each reason has covered, one reason a line.
  std::string tally() const;
  /// The entries for failures that have covered none.
  std::vector<std::string> unused() const;

 private:
  struct Entry {
    std::string pattern;
    std::size_t cases = 0;
  };
  struct Reason {
    std::string text;
    bool excludes = false;
    std::vector<Entry> entries;
  };

  bool count(const Case& test, bool as_excluded);
  bool claims(const std::string& dependency) const;

  std::vector<Reason> reasons_;
};

}  // namespace coppice::qt3
