// The collations by which strings are compared: codepoints, HTML's case-blind ASCII, and the
// Unicode Collation Algorithm through ICU.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/model/settings.hpp"

namespace coppice::xquery {

inline constexpr std::string_view kCodepointCollation =
    "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// Threads may share one. Everywhere, a null pointer stands for the codepoint collation.
class Collation {
 public:
  virtual ~Collation() = default;
  /// Appends bytes that are equal, and sort, as the texts do under this collation.
  virtual void append_key(std::string_view text, std::string& out) const = 0;
  /// Negative, zero or positive.
  virtual int compare(std::string_view one, std::string_view other) const = 0;
  /// The first or the last match of `part`, as a view of `text`.
  virtual std::optional<std::string_view> find(std::string_view text, std::string_view part,
                                               bool last) const = 0;
};

/// The collation with this URI, which may be relative, or the default one if it is empty. An
/// unknown URI is FOCH0002.
std::shared_ptr<const Collation> find_collation(std::string_view uri, const Settings& settings);

}  // namespace coppice::xquery
