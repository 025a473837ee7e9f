#include "table/schema_json.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/json_depth.hpp"

namespace coppice::table {
namespace {

using SchemaJson = nlohmann::ordered_json;

constexpr std::array<std::string_view, 4> kOriginNames = {"element", "attribute", "text", "source"};
constexpr std::array<std::string_view, 3> kContentNames = {"simple", "mixed", "xml"};

SchemaJson children_to_json(const Schema& schema, FieldId parent) {
  SchemaJson list = SchemaJson::array();
  for (const FieldId id : schema[parent].children) {
    const Field& field = schema[id];
    SchemaJson json = {{"name", field.name}, {"type", name_of(field.type)}};
    if (field.type == Type::timestamp_utc) json["utc"] = true;
    json["list"] = field.is_list;
    json["from"] = kOriginNames.at(static_cast<std::size_t>(field.origin));
    if (!field.node_name.empty() && field.node_name != field.name) json["node"] = field.node_name;
    if (parent == kRecordField && list.size() < schema.expressions.size()) {
      json["xpath"] = schema.expressions[list.size()];
    }
    if (field.content != Content::simple) {
      json["content"] = kContentNames.at(static_cast<std::size_t>(field.content));
    }
    json["count"] = field.count;
    json["present"] = field.present;
    if (field.type == Type::struct_) {
      json["fields"] = children_to_json(schema, id);
    } else {
      json["example"] = field.example;
    }
    list.push_back(std::move(json));
  }
  return list;
}

[[noreturn]] void refuse_schema(std::string_view cause) {
  throw Error(ErrorCode::usage, formatted("the schema cannot be used: {}", cause),
              "Give what 'coppice schema --format json' prints.");
}

/// Reads the members of one object, and names that object in its errors.
class MemberReader {
 public:
  MemberReader(const SchemaJson& object, std::string place)
      : object_(&object), place_(std::move(place)) {
    require(object.is_object(), "it must be an object");
  }

  void require(bool holds, std::string_view rule) const {
    if (!holds) refuse_schema(formatted("in {}, {}", place_, rule));
  }

  std::string text(const char* key, std::string_view otherwise = "") const {
    if (!object_->contains(key)) return std::string(otherwise);
    require(object_->at(key).is_string(), formatted("'{}' must be a string", key));
    return object_->at(key).get<std::string>();
  }

  bool flag(const char* key) const {
    if (!object_->contains(key)) return false;
    require(object_->at(key).is_boolean(), formatted("'{}' must be true or false", key));
    return object_->at(key).get<bool>();
  }

  std::uint64_t count(const char* key) const {
    const bool is_count = object_->contains(key) && object_->at(key).is_number_unsigned();
    return is_count ? object_->at(key).get<std::uint64_t>() : 0;
  }

  /// The position of the member's value among `names`, or 0 if it is absent.
  std::size_t choice(const char* key, std::span<const std::string_view> names) const {
    const auto found = std::ranges::find(names, text(key, names[0]));
    require(found != names.end(), formatted("'{}' must be one of {}", key, joined_by(names, ", ")));
    return found - names.begin();
  }

  Type type() const {
    const std::string name = text("type");
    for (Type type = Type::boolean; type <= Type::struct_;
         type = static_cast<Type>(number_of(type) + 1)) {
      if (name_of(type) != name) continue;
      return type == Type::timestamp && flag("utc") ? Type::timestamp_utc : type;
    }
    require(false, "'type' must be struct, string, int64, double, boolean, date or timestamp");
    return Type::string;
  }

  const SchemaJson& children() const {
    const auto found = object_->find("fields");
    require(found != object_->end() && found->is_array() && !found->empty(),
            "'fields' must list at least one field");
    return *found;
  }

 private:
  const SchemaJson* object_;
  std::string place_;
};

Field field_from_json(const MemberReader& reader, bool is_column) {
  Field field{.name = reader.text("name"),
              .origin = static_cast<Origin>(reader.choice("from", kOriginNames)),
              .type = reader.type(),
              .content = static_cast<Content>(reader.choice("content", kContentNames)),
              .is_list = reader.flag("list"),
              .count = reader.count("count"),
              .present = reader.count("present"),
              .example = reader.text("example")};
  reader.require(!field.name.empty(), "'name' must be given");
  if (field.origin <= Origin::attribute) field.node_name = reader.text("node", field.name);
  const bool is_element = field.origin == Origin::element;
  reader.require(is_element || field.type != Type::struct_, "only an element can be a struct");
  reader.require(is_element || !field.is_list, "only an element can be a list");
  reader.require(is_element || field.content != Content::xml, "only an element can be XML");
  reader.require(field.content == Content::simple || field.type == Type::string,
                 "mixed content and XML must be strings");
  reader.require(is_column || field.origin != Origin::source, "only a column can be the source");
  return field;
}

void read_children(const MemberReader& object, FieldId parent, std::size_t depth, Schema& schema) {
  object.require(depth <= kDeepestField, "the fields nest too deeply");
  std::set<std::string> names;
  std::set<std::pair<Origin, std::string>> nodes;
  for (const SchemaJson& json : object.children()) {
    const std::string within = parent == kRecordField ? "" : schema.path_of(parent) + '.';
    const std::string name = MemberReader(json, "a field").text("name");
    const MemberReader reader(json, formatted("the field '{}{}'", within, name));
    const FieldId id = schema.add(parent, field_from_json(reader, parent == kRecordField));
    reader.require(names.insert(name).second, "the name is used twice");
    reader.require(nodes.emplace(schema[id].origin, schema[id].node_name).second,
                   "another field takes the same nodes");
    reader.require(schema.tree.size() <= kMostFields + 2, "there are too many fields");
    if (std::string expression = reader.text("xpath"); !expression.empty()) {
      reader.require(parent == kRecordField && names.size() == schema.expressions.size() + 1,
                     "'xpath' needs one in every column before it");
      schema.expressions.push_back(std::move(expression));
    }
    if (schema[id].type == Type::struct_) read_children(reader, id, depth + 1, schema);
  }
}

}  // namespace

std::string schema_to_json(const Schema& schema) {
  const SchemaJson json = {{"record", schema.record},
                           {"records", schema[kRecordField].count},
                           {"fields", children_to_json(schema, kRecordField)}};
  return json.dump(-1, ' ', false, SchemaJson::error_handler_t::replace) + '\n';
}

Schema schema_from_json(std::string_view text) {
  // A field adds a list and an object.
  if (json_depth(text) > 2 * kDeepestField + 8) refuse_schema("it nests too deeply");
  SchemaJson json;
  try {
    json = SchemaJson::parse(text);
  } catch (const SchemaJson::exception& error) {
    const std::string_view cause = error.what();
    refuse_schema(formatted("it is not JSON:{}", cause.substr(cause.find(']') + 1, 200)));
  }
  const MemberReader top(json, "the outermost object");
  Schema schema{.record = top.text("record")};
  schema.tree[kRecordField].count = top.count("records");
  read_children(top, kRecordField, 0, schema);
  return schema;
}

}  // namespace coppice::table
