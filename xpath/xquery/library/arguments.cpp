#include "xpath/xquery/library/arguments.hpp"

#include <limits>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::xquery {

const Collation* collation_argument(Call& call, std::size_t index) {
  struct LastCollation {
    std::optional<std::string> uri;
    std::shared_ptr<const Collation> collation;
  };
  const std::string_view uri = text_argument(call, index);
  if (uri.empty() && call.settings.default_collation.empty()) return nullptr;
  auto& last = memo_of<LastCollation>(call);
  if (last.uri != uri) last = {std::string{uri}, find_collation(uri, call.settings)};
  return last.collation.get();
}

std::optional<Item> option_argument(const Call& call, std::size_t index, std::string_view name,
                                    Type type) {
  if (index >= call.arguments.size() || call.arguments[index].empty()) return std::nullopt;
  const std::optional<Sequence> value =
      call.arguments[index].front().object<Map>().find(Item::of_view(name, Type::string));
  if (!value) return std::nullopt;
  const SequenceType wanted{.kind = SequenceType::Kind::atomic,
                            .allows_none = false,
                            .allows_many = false,
                            .atomic = type};
  Items atoms;
  for (const Item& item : *value) atomize(item, atoms);
  Items converted;
  convert(atoms, wanted, converted);
  if (!is_instance(converted, wanted)) {
    fail_type(converted, wanted, "XPTY0004", formatted("the option '{}'", name));
  }
  return converted.front();
}

}  // namespace coppice::xquery
