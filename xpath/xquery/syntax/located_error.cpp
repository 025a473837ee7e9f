#include "xpath/xquery/syntax/located_error.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "xpath/diagnostics.hpp"
#include "xpath/parser.hpp"
#include "xpath/strings.hpp"

namespace coppice::xquery {

Error located_error(std::string_view text, std::size_t offset, std::string_view code,
                    std::string_view cause, std::string_view hint) {
  const std::string_view before = text.substr(0, offset);
  const std::size_t start = before.rfind('\n') + 1;
  const std::string_view line = text.substr(start, text.find('\n', before.size()) - start);
  return {ErrorCode::bad_query,
          formatted("{}: line {}, column {}: {}\n{}", code, std::ranges::count(before, '\n') + 1,
                    xpath::string_length(before.substr(start)) + 1, cause,
                    xpath::excerpt_with_caret(line, before.size() - start)),
          std::string{hint}};
}

Error too_tall(std::string_view text, std::size_t offset) {
  return located_error(
      text, offset, "XPDY0130",
      formatted("the query has more than {} levels of operators and steps", xpath::kMaxHeight),
      "Move parts of it into variables or functions, or use sum() or a map for a long list.");
}

}  // namespace coppice::xquery
