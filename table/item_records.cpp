#include "table/item_records.hpp"

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/json_depth.hpp"
#include "xml/reader.hpp"

namespace coppice::table {
namespace {

using ItemJson = nlohmann::ordered_json;

/// `add_member` recurses, so the depth of an item must have a bound.
constexpr std::size_t kDeepestItem = 1000;

/// Adds the one element of a document to a buffer, as a record.
class ElementCopier final : public xml::Handler {
 public:
  explicit ElementCopier(RecordBuffer& buffer) : buffer_(&buffer) {}

  void start_document(std::string_view /*name*/) override {}
  void end_document(std::uint64_t /*source_bytes*/) override {}

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    buffer_->add(depth_++, NodeKind::element, buffer_->intern(name.qualified, name.uri));
    for (const auto& [prefix, uri] : declarations) {
      buffer_->add(depth_, NodeKind::declaration, buffer_->intern(prefix), uri);
    }
    for (const xml::Attribute& attribute : attributes) {
      buffer_->add(depth_, NodeKind::attribute,
                   buffer_->intern(attribute.name.qualified, attribute.name.uri), attribute.value);
    }
  }

  void end_element() override { --depth_; }
  void text(std::string_view piece) override { add_child(NodeKind::text, "", piece); }
  void comment(std::string_view content) override { add_child(NodeKind::comment, "", content); }
  void processing_instruction(std::string_view target, std::string_view data) override {
    add_child(NodeKind::processing_instruction, target, data);
  }

  void discard_record() override { discard_document(); }
  void discard_document() override {
    throw Error(ErrorCode::unsupported, "an element of the answer cannot be read as a record",
                "Select stored elements, or return maps.");
  }

 private:
  void add_child(NodeKind kind, std::string_view name, std::string_view value) {
    if (depth_ > 0) buffer_->add(depth_, kind, buffer_->intern(name), value);
  }

  RecordBuffer* buffer_;
  std::uint32_t depth_ = 0;
};

void add_member(std::string_view name, const ItemJson& value, std::uint32_t depth,
                RecordBuffer& buffer) {
  if (name.empty() && depth > 0) name = "#";
  if (value.is_null()) return;
  if (value.is_object()) {
    buffer.add(depth, NodeKind::element, buffer.intern(name));
    for (const auto& entry : value.items())
      add_member(entry.key(), entry.value(), depth + 1, buffer);
  } else if (value.is_array()) {
    for (const ItemJson& item : value) {
      // A list holds no lists, so an inner one stays JSON.
      add_member(name, item.is_array() ? ItemJson(item.dump()) : item, depth, buffer);
    }
  } else {
    buffer.add_leaf(depth, buffer.intern(name),
                    value.is_string() ? value.get<std::string>() : value.dump());
  }
}

}  // namespace

ItemRecords::ItemRecords() = default;
ItemRecords::~ItemRecords() = default;

void ItemRecords::add(std::string_view json_line, RecordBuffer& buffer) {
  if (json_depth(json_line) > kDeepestItem) {
    throw Error(ErrorCode::limit, "an item of the answer nests too deeply for a table");
  }
  const ItemJson item = ItemJson::parse(json_line);
  buffer.begin_record(item.value("doc", ""));
  if (item.contains("xml")) {
    // A document that was loaded leniently may use a prefix that it does not declare.
    if (!reader_) reader_ = std::make_unique<xml::Reader>(xml::ReadOptions{.lenient = true});
    ElementCopier copier(buffer);
    return reader_->read_text("the answer", item["xml"].get_ref<const std::string&>(), copier);
  }
  if (item.value("type", "") == "map") return add_member("", item.at("value"), 0, buffer);
  buffer.add(0, NodeKind::element, RecordBuffer::kNoName);
  for (const char* key : {"columns", "tuple"}) {
    if (!item.contains(key)) continue;
    for (const auto& entry : item[key].items()) {
      const ItemJson& value = entry.value();
      const bool is_node = item[key].is_array();
      add_member(is_node ? value.value("name", "value") : entry.key(),
                 is_node ? value.at("value") : value, 1, buffer);
    }
    return;
  }
  add_member("value", item.at("value"), 1, buffer);
}

}  // namespace coppice::table
