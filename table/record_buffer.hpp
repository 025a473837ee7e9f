// Collects records that no one tree holds, and makes a tree of them. Such are a record that is cut
// across slices, the values of `--column`, and the items that a query computes. Both passes then
// treat them like any others.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "storage/segment/draft.hpp"
#include "table/record_reader.hpp"

namespace coppice::table {

class RecordBuffer {
 public:
  enum class Name : std::uint32_t {};

  /// The name of a text node, and of a record that stands for no element.
  static constexpr Name kNoName{0};

  /// The result is good until `take`.
  Name intern(std::string_view qualified, std::string_view uri = "") {
    return Name{draft_.paths.intern(qualified, uri)};
  }

  /// Must come before each record. The namespaces that it inherits may follow, the nearest first.
  void begin_record(std::string_view document);
  void inherit(std::string_view prefix, std::string_view uri);

  /// Adds the next node in document order. The record has depth 0, and its attributes and children
  /// depth 1. Throws `limit` if the record is too large for a row.
  void add(std::uint32_t depth, NodeKind kind, Name name, std::string_view value = {});

  /// Adds an element that has only this text.
  void add_leaf(std::uint32_t depth, Name name, std::string_view text);

  bool empty() const { return records_.empty(); }

  /// Whether it holds about as much as a segment, and so should be taken before the next record.
  bool is_full() const { return bytes() >= storage::kDefaultSegmentBytes; }

  struct Contents {
    std::unique_ptr<storage::Cache> cache;  // of the tree
    std::unique_ptr<storage::Tree> tree;
    storage::Nodes records;
  };

  /// Leaves the buffer empty.
  Contents take();

 private:
  std::uint64_t bytes() const;
  storage::PathId append(storage::PathId parent, NodeKind kind, Name name, std::string_view value);

  storage::Draft draft_;
  storage::Nodes records_;
  std::string document_;  // the name of the draft's last
  /// The paths of the open elements. The first holds the record, and the namespaces it inherits.
  std::vector<storage::PathId> open_;
};

/// Appends the part of a record that a tree owns, which for a record that is not cut is all of it.
/// These *fragments* carry a record from the workers to where it is put together.
void write_fragment(storage::Tree& tree, NodeId record, std::string& out);

/// Whether a fragment is its record's first.
bool begins_record(std::string_view fragment);

/// The fragments of a record must come in order.
void read_fragment(std::string_view fragment, RecordBuffer& buffer);

}  // namespace coppice::table
