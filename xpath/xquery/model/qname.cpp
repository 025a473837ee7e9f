#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

std::string NameView::written() const {
  return prefix.empty() ? std::string{local} : std::string{prefix}.append(":").append(local);
}

// Neither a prefix nor a local part has a colon, so `prefix:local:uri` can be split again.
Item qname_item(const NameView& name) {
  return Item::of_text(
      std::string{name.prefix}.append(":").append(name.local).append(":").append(name.uri),
      Type::qname);
}

NameView qname_of(const Item& item) {
  const std::string_view text = item.text();
  const std::size_t first = text.find(':');
  const std::size_t second = text.find(':', first + 1);
  return {text.substr(second + 1), text.substr(0, first),
          text.substr(first + 1, second - first - 1)};
}

}  // namespace coppice::xquery
