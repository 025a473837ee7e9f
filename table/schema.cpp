#include "table/schema.hpp"

#include <algorithm>

namespace coppice::table {

FieldId Schema::add(FieldId parent, Field field) {
  const FieldId id = tree.next_id();
  field.parent = parent;
  tree.push_back(std::move(field));
  tree[parent].children.push_back(id);
  return id;
}

bool Schema::has_child(FieldId parent, std::string_view name) const {
  return std::ranges::any_of(tree[parent].children,
                             [&](FieldId child) { return tree[child].name == name; });
}

std::string Schema::path_of(FieldId id) const {
  const Field& field = tree[id];
  return field.parent == kRecordField ? field.name : path_of(field.parent) + '.' + field.name;
}

void Schema::add_source() {
  const auto is_source = [&](FieldId id) { return tree[id].origin == Origin::source; };
  if (std::ranges::any_of(columns(), is_source)) return;
  std::string name = "_source";
  while (has_child(kRecordField, name)) name.insert(0, 1, '#');
  const std::uint64_t records = tree[kRecordField].count;
  add(kRecordField, {.name = std::move(name),
                     .origin = Origin::source,
                     .type = Type::string,
                     .count = records,
                     .present = records});
}

void Schema::drop_types() {
  for (Field& field : tree) field.type = std::max(field.type, Type::string);
}

}  // namespace coppice::table
