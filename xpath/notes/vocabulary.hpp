// The names that occur in the documents that a query has run on, and hints for a name that does
// not. A database takes them from its summary, and the filter from its reader.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/ast.hpp"

namespace coppice::xpath {

/// The views last as long as the vocabulary.
struct OccurringName {
  std::string_view qualified;
  /// Nothing where the filter has passed over the name, and resolved no namespace.
  std::optional<std::string_view> uri;
  /// Both are set where it is not known which the name is.
  bool is_element = false;
  bool is_attribute = false;
  bool may_be_root = false;

  std::string_view local() const { return qualified.substr(qualified.find(':') + 1); }
};

class Vocabulary {
 public:
  virtual ~Vocabulary() = default;

  /// The names with this local part. Every query asks this, so it must be quick.
  virtual std::vector<OccurringName> named(std::string_view local) const = 0;
  /// Asked only once there is something to explain.
  virtual std::vector<OccurringName> all() const = 0;
  /// What to say where no name is close, such as which command lists them.
  virtual std::string_view last_resort() const = 0;
};

/// Whether the step tests for one name of an element or attribute, which may be absent.
bool tests_name(const Step& step);

/// Whether the step's test selects the name.
bool selects(const Step& step, const OccurringName& name);

/// For a step that `tests_name`: the remark that its name occurs nowhere, with the nearest that
/// does, or else nothing.
std::optional<std::string> missing_name(const Step& step, const Vocabulary& vocabulary);

}  // namespace coppice::xpath
