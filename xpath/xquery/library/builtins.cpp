#include "xpath/xquery/library/builtins.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "xpath/xquery/library/families.hpp"

namespace coppice::xquery {
namespace {

constexpr std::array kFamilies{
    aggregate_builtins,    array_builtins,      diagnostic_builtins, formatting_builtins,
    higher_order_builtins, identifier_builtins, json_builtins,       map_builtins,
    math_builtins,         name_builtins,       node_builtins,       numeric_builtins,
    random_builtins,       regex_builtins,      sequence_builtins,   serialization_builtins,
    string_builtins,       temporal_builtins,   uri_builtins,
};

std::string_view name_in_signature(const Builtin& entry) {
  return entry.signature.substr(0, entry.signature.find('('));
}

/// Sorted by name, so that a function is found without an index.
std::vector<Builtin> joined_families() {
  std::vector<Builtin> all;
  for (const auto family : kFamilies) {
    const std::span<const Builtin> entries = family();
    all.insert(all.end(), entries.begin(), entries.end());
  }
  std::ranges::stable_sort(all, {}, name_in_signature);
  return all;
}

}  // namespace

std::span<const Builtin> builtins() {
  static const std::vector<Builtin> all = joined_families();
  return all;
}

std::string_view builtin_name(BuiltinId id) { return name_in_signature(builtin(id)); }

std::optional<BuiltinId> find_builtin(std::string_view name, std::size_t arity) {
  const std::span<const Builtin> all = builtins();
  for (const Builtin& entry : std::ranges::equal_range(all, name, {}, name_in_signature)) {
    const auto declared = static_cast<std::size_t>(std::ranges::count(entry.signature, '$'));
    if (arity == declared || (entry.is_variadic && arity > declared)) {
      return static_cast<BuiltinId>(&entry - all.data());
    }
  }
  return std::nullopt;
}

}  // namespace coppice::xquery
