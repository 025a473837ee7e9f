#include "xpath/language.hpp"

#include "xpath/flwr/flwr.hpp"

namespace coppice::xpath {

Language settle_language(Language asked, std::string_view query,
                         std::span<const std::string> columns, const Bindings& bindings) {
  if (asked != Language::automatic) return asked;
  try {
    bool takes_columns = false;
    if (is_flwr(query)) {
      parse_flwr(query, bindings);
    } else {
      takes_columns = parse(query, bindings).type == Type::node_set;
    }
    for (const std::string& column : columns) parse(column, bindings);
    return takes_columns || columns.empty() ? Language::xpath1 : Language::xquery;
  } catch (const Error& error) {
    if (!is_refusal(error)) throw;
    return Language::xquery;
  }
}

}  // namespace coppice::xpath
