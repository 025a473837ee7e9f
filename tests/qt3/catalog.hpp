// The catalog of the W3C's QT3 suite, and the test sets that it lists. It gives the runner those
// cases that apply to XQuery 3.1.
#pragma once

#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::qt3 {

/// An element of the catalog or of a test set.
struct Element {
  std::string name;
  /// Namespace declarations are among these. A `file` is an absolute path.
  std::map<std::string, std::string> attributes;
  std::string text;
  std::vector<Element> children;

  /// Empty if there is no such attribute.
  std::string operator[](const std::string& attribute) const;
  /// The children with this name.
  std::vector<const Element*> all(std::string_view child) const;
  /// The element's text, or that of the file which it names.
  std::string content() const;
};

struct Case {
  std::string name;  // SET/CASE
  std::string query;
  std::string base_uri;
  const Element* environment = nullptr;
  const Element* assertion = nullptr;
  /// What the case depends on, such as `feature=schemaImport`, and what must be absent.
  std::vector<std::string> needs;
  std::vector<std::string> forbids;
};

class Catalog {
 public:
  /// Reads the sets of the suite in `folder` whose names are `wanted`. Absent files are skipped.
  Catalog(const std::filesystem::path& folder,
          const std::function<bool(const std::string&)>& wanted);

  /// They point into this catalog.
  std::vector<Case> cases;

 private:
  void add_case(const Element& set, const Element& test, const std::string& base_uri);

  std::deque<Element> files_;  // the catalog, and then the sets
  Element no_environment_;
};

}  // namespace coppice::qt3
