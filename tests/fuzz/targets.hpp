#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::fuzz {

/// One parser under test.
struct Target {
  std::string_view name;
  /// Returns if the input is valid, and throws `Error` if not.
  void (*read)(std::string_view input);
  /// Valid inputs to start from.
  std::vector<std::string> (*seeds)();

  /// Whether the input is valid. Anything but a refusal for the input's own fault is a finding, and
  /// is thrown on.
  bool accepts(std::string_view input) const;
};

std::span<const Target> targets();

/// For a property of valid input. A breach is a finding.
void expect(bool holds, const char* what);

/// Has every kind of node.
inline constexpr std::string_view kDocument =
    "<?p d?><a xmlns:n='u' xml:lang='en' xml:id='i'><b x='1' n:y='é'>2<a><c/>t</a></b><!--c-->"
    "<n:b xmlns='v'>3.5<c x=''/></n:b><b x='2'> i </b></a>";

Target query_target();
Target xquery_target();
Target document_target();
Target scanner_target();
Target repair_target();
Target segment_target();
Target message_target();
Target backup_target();

}  // namespace coppice::fuzz
