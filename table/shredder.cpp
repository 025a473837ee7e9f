#include "table/shredder.hpp"

#include "base/format.hpp"
#include "base/supervision.hpp"

namespace coppice::table {
namespace {

/// Parquet counts the bytes of a page in 31 bits, and a page has whole records.
constexpr std::uint64_t kLargestBatchBytes = std::uint64_t{3} << 29;

}  // namespace

Shredder::Shredder(const Schema& schema, const RecordReader& reader)
    : schema_(&schema),
      reader_(&reader),
      table_(&reader.table()),
      members_(schema.tree.size()),
      by_class_(reader.tree().summary().classes.size()) {
  batch_.occurrences.resize(schema.tree.size());
  for (const FieldId id : schema.tree.ids()) {
    const Field& field = schema[id];
    if (field.origin == Origin::text) {
      members_[field.parent].text = id;
    } else if (field.origin == Origin::source) {
      source_ = id;
    } else if (id != kRecordField) {
      index_.insert(field.parent, field.origin == Origin::attribute, field.node_name, id);
    }
  }
}

void Shredder::add(NodeId record) {
  record_ = record;
  reader_->tree().expect_subtree(record);
  if (source_) {
    const std::string_view document = reader_->document_of(record);
    if (document != document_) document_ = made_texts_.emplace_back(document);
    add_value(*source_, batch_.rows, document_);
  }
  add_members(record, kRecordField);
  ++batch_.rows;
}

FieldId Shredder::field_of(NodeId node, FieldId parent) {
  KnownField& known = by_class_[table_->node_class[node]];
  if (known.parent == parent) [[likely]] {
    return known.field;
  }
  const bool is_attribute = table_->kind[node] == NodeKind::attribute;
  const std::optional<FieldId> field = index_.find(parent, is_attribute, reader_->name(node));
  if (!field) {
    refuse(parent, formatted("has the {} '{}', which the schema lacks",
                             is_attribute ? "attribute" : "child", reader_->name(node)));
  }
  known = {parent, *field};
  return *field;
}

bool Shredder::has_attributes(NodeId element) const {
  for (NodeId node = element + 1, end = table_->content_of(element); node < end; ++node) {
    if (reader_->is_field(node)) return true;
  }
  return false;
}

void Shredder::add_element(NodeId element, FieldId id, std::uint32_t parent) {
  checkpoint_after(1);
  const Field& field = (*schema_)[id];
  std::vector<Occurrence>& occurrences = batch_.occurrences[id];
  if (!field.is_list && !occurrences.empty() && occurrences.back().parent == parent) {
    refuse(id, "repeats, but is no list in the schema");
  }
  if (field.content == Content::xml) {
    reader_->write_xml(element, made_texts_.emplace_back());
    return add_value(id, parent, made_texts_.back());
  }
  if (reader_->is_nil(element) && !has_attributes(element)) {
    occurrences.push_back({parent});
    bytes_ += sizeof(Occurrence);
    return;
  }
  if (field.type == Type::struct_) {
    occurrences.push_back({.parent = parent, .characters = ""});
    bytes_ += sizeof(Occurrence);
    return add_members(element, id);
  }
  const NodeId content = table_->content_of(element);
  if ((content > element + 1 && has_attributes(element)) ||
      (field.content == Content::simple && reader_->has_child_elements(element))) {
    refuse(id, "has attributes or children, but is no struct in the schema");
  }
  add_value(id, parent, reader_->text(element, content));
}

void Shredder::add_members(NodeId element, FieldId id) {
  const std::uint32_t self = members_[id].count++;
  cells_ += (*schema_)[id].children.size();
  const NodeId content = table_->content_of(element);
  for (NodeId node = element + 1; node < content; ++node) {
    if (reader_->is_field(node)) add_value(field_of(node, id), self, reader_->tree().value(node));
  }
  if (reader_->is_nil(element)) return;

  const std::optional<FieldId> text = members_[id].text;
  if (text &&
      ((*schema_)[*text].content == Content::mixed || !reader_->has_child_elements(element))) {
    return add_value(*text, self, reader_->text(element, content));
  }
  const auto require_blank = [&](NodeId node) {
    if (is_blank(reader_->tree().value(node))) return;
    refuse(id, text ? "has mixed content, which the schema does not allow"
                    : "has text, which the schema lacks");
  };
  if (!has_children(table_->kind[element])) require_blank(element);
  const NodeId last = table_->right[element];
  for (NodeId child = content; child <= last; child = table_->right[child] + 1) {
    const NodeKind kind = table_->kind[child];
    if (kind == NodeKind::element) add_element(child, field_of(child, id), self);
    if (kind == NodeKind::text) require_blank(child);
  }
}

void Shredder::add_value(FieldId id, std::uint32_t parent, std::string_view text) {
  bytes_ += sizeof(Occurrence) + text.size();
  if (bytes_ > kLargestBatchBytes) [[unlikely]] {
    throw Error(ErrorCode::limit,
                formatted("{}: a record is too large for one row", reader_->document_of(record_)),
                "Choose smaller records with --record.");
  }
  Occurrence& value = batch_.occurrences[id].emplace_back();
  value.parent = parent;
  const Type type = (*schema_)[id].type;
  if (text.empty()) {
    if (type == Type::string) value.characters = "";
    return;
  }
  value.characters = text.data();
  value.size = static_cast<std::uint32_t>(text.size());
  if (type == Type::string) return;
  const std::optional<std::int64_t> number = parse_value(type, text);
  if (!number) {
    refuse(id, formatted("has the value '{}', which does not fit its type, {}{}", excerpt_of(text),
                         name_of(type), type == Type::timestamp_utc ? " in UTC" : ""));
  }
  value.number = *number;
}

void Shredder::refuse(FieldId id, std::string_view cause) const {
  const std::string subject =
      id == kRecordField ? "a record" : formatted("the field '{}'", schema_->path_of(id));
  throw Error(ErrorCode::bad_input,
              formatted("{}: {} {}", reader_->document_of(record_), subject, cause),
              "Edit the schema, or make it again from all the data with 'coppice schema'.");
}

}  // namespace coppice::table
