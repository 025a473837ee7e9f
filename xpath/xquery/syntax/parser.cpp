#include "xpath/xquery/syntax/parser.hpp"

#include "base/format.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"
#include "xpath/xquery/syntax/located_error.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery {

Module parse_module(std::string_view query, const xpath::Bindings& bindings,
                    std::span<const std::string> columns) {
  std::string text{query};
  for (const std::string& column : columns) text.append("\n").append(column);
  if (text.size() > xpath::kMaxQueryBytes) {
    throw Error(ErrorCode::bad_query,
                formatted("XPDY0130: the query is longer than {} bytes", xpath::kMaxQueryBytes),
                "Load long lists of values as a document, and join with it.");
  }
  syntax::Query tree = syntax::Grammar(query).main_module();
  std::size_t end = query.size();
  for (const std::string& column : columns) {
    const std::size_t start = end + 1;
    end = start + column.size();
    tree.columns.push_back(syntax::Grammar({text.data(), end}, start).whole_expression());
  }
  return syntax::Reducer(text, bindings).reduce_query(tree);
}

Error error_for(const Failure& failure, std::string_view text) {
  const QName& code = failure.code;
  std::string name = code.uri == kErrorNamespace ? code.local : code.view().written();
  if (code.uri != kErrorNamespace && code.prefix.empty() && !code.uri.empty()) {
    name = formatted("Q{{{}}}{}", code.uri, code.local);
  }
  return located_error(text, failure.offset, name, failure.description, failure.hint);
}

}  // namespace coppice::xquery
