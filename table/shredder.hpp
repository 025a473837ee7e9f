// The second pass over the records of one tree. It *shreds* them: it sorts their nodes into a list
// for each field of the schema. Every output format is written from those lists.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "table/child_index.hpp"
#include "table/record_reader.hpp"
#include "table/schema.hpp"

namespace coppice::table {

/// One node of a field.
struct Occurrence {
  /// Which of the parent's occurrences it belongs to, counting only those that are not null.
  std::uint32_t parent = 0;
  std::uint32_t size = 0;
  const char* characters = nullptr;  // null for a null
  std::int64_t number = 0;           // of a typed value, as `parse_value` gives it

  bool is_null() const { return characters == nullptr; }
  std::string_view text() const { return {characters, size}; }
};

/// Some records by field. A field that a record lacks takes no room. Texts point into the tree, or
/// into the shredder.
struct Batch {
  std::uint32_t rows = 0;
  IdVector<FieldId, std::vector<Occurrence>> occurrences;
};

class Shredder {
 public:
  /// The arguments must outlive the shredder.
  Shredder(const Schema& schema, const RecordReader& reader);

  /// Throws `bad_input`, and names the document and the field, if the record has anything for which
  /// the schema has no place.
  void add(NodeId record);

  const Batch& batch() const { return batch_; }

  /// About the memory that the batch stands for.
  std::uint64_t bytes() const { return bytes_; }

  /// How many fields the batch would have if its nulls were spelled out, as text formats do.
  std::uint64_t cells() const { return cells_; }

 private:
  /// What is known of a struct beyond its `Field`.
  struct Members {
    std::optional<FieldId> text;
    std::uint32_t count = 0;  // its occurrences so far that are not null
  };

  /// The field that a class's last node had. In a segment by path, the next one has the same.
  struct KnownField {
    FieldId parent{kNone};
    FieldId field{};
  };

  FieldId field_of(NodeId node, FieldId parent);
  void add_element(NodeId element, FieldId id, std::uint32_t parent);
  void add_members(NodeId element, FieldId id);
  void add_value(FieldId id, std::uint32_t parent, std::string_view text);
  bool has_attributes(NodeId element) const;
  [[noreturn]] void refuse(FieldId id, std::string_view cause) const;

  const Schema* schema_;
  const RecordReader* reader_;
  const storage::NodeTable* table_;
  ChildIndex<FieldId> index_;
  IdVector<FieldId, Members> members_;
  std::optional<FieldId> source_;
  std::vector<KnownField> by_class_;
  Batch batch_;
  std::deque<std::string> made_texts_;  // XML, and the names of documents
  std::string_view document_;
  NodeId record_ = 0;
  std::uint64_t bytes_ = 0;
  std::uint64_t cells_ = 0;
};

}  // namespace coppice::table
