// The fields of a table, as a tree. Inference makes a schema from the first pass over the records,
// or `--schema` supplies one, and the second pass writes the rows by it.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "base/id_vector.hpp"
#include "table/value_types.hpp"

namespace coppice::table {

enum class FieldId : std::uint32_t {};

/// The struct whose fields are the table's columns.
constexpr FieldId kRecordField{0};

/// A table has at most so many fields, at all depths together.
constexpr std::size_t kMostFields = 10'000;

/// An element that lies deeper than this in its record is kept as XML.
constexpr std::size_t kDeepestField = 32;

/// Where in its parent's element a field's value comes from.
enum class Origin : std::uint8_t {
  element,    // a child
  attribute,  // an attribute
  text,       // the element's own text
  source,     // the name of the record's document
};

/// How an element becomes a string.
enum class Content : std::uint8_t {
  simple,  // it has no children
  mixed,   // all the text beneath it, in order
  xml,     // it is written as XML
};

struct Field {
  std::string name;
  std::string node_name;  // of its element or attribute, as written
  Origin origin = Origin::element;
  Type type = Type::struct_;
  Content content = Content::simple;
  bool is_list = false;
  FieldId parent{};
  std::vector<FieldId> children;

  // These describe the field to a person, and do not bear on the rows.
  std::uint64_t count = 0;    // its occurrences
  std::uint64_t present = 0;  // the occurrences of its parent that have it
  std::string example;

  static auto fields(auto& self) {
    return std::tie(self.name, self.node_name, self.origin, self.type, self.content, self.is_list,
                    self.parent, self.children);
  }
};

struct Schema {
  /// The query that selects the records.
  std::string record;
  /// With `--column`, the expression of each column but that of the source. Otherwise it is empty.
  std::vector<std::string> expressions;
  /// A parent comes before its children.
  IdVector<FieldId, Field> tree = IdVector<FieldId, Field>(1);

  const Field& operator[](FieldId id) const { return tree[id]; }
  const std::vector<FieldId>& columns() const { return tree[kRecordField].children; }

  /// Makes `field` the last child of `parent`.
  FieldId add(FieldId parent, Field field);

  /// Whether a child of `parent` has this name.
  bool has_child(FieldId parent, std::string_view name) const;

  /// The names from a column down to the field, joined by dots.
  std::string path_of(FieldId id) const;

  /// Adds the column of `--source`, unless the schema has it.
  void add_source();

  /// Makes every value a string, as `--strings` asks.
  void drop_types();

  static auto fields(auto& self) { return std::tie(self.tree); }
};

}  // namespace coppice::table
