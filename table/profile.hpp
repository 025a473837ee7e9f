// What the first pass learns about each path inside the records: whether it repeats or is mixed,
// and which types hold all its values. The profiles of consecutive runs of records merge into that
// of them all, so each segment is profiled alone, and the result does not depend on the cuts.
#pragma once

#include <string>
#include <tuple>

#include "base/id_vector.hpp"
#include "table/child_index.hpp"
#include "table/value_types.hpp"

namespace coppice::table {

/// A path from the record down, as one profile numbers them.
enum class RecordPath : std::uint32_t {};

/// The path of the record itself.
constexpr RecordPath kRecordPath{0};

struct PathFacts {
  RecordPath parent{};
  bool is_attribute = false;
  std::string name;

  std::uint64_t count = 0;    // its nodes that are not null
  std::uint64_t parents = 0;  // the parents that have such a node
  std::uint64_t values = 0;   // its nodes that have text of their own
  bool repeats = false;       // some parent has two
  bool has_text = false;      // some node has text of its own that is not blank
  bool is_mixed = false;      // some node has such text, and child elements too
  bool is_xml = false;        // it lies inside an element of its own name, or too deep
  TypeSet types = kEveryType;
  std::string example;

  /// Whether a child is a field of its own, and not a part of this path's string.
  bool keeps_child(bool child_is_attribute) const {
    return !is_xml && (child_is_attribute || !is_mixed);
  }

  static auto fields(auto& self) {
    return std::tie(self.parent, self.is_attribute, self.name, self.count, self.parents,
                    self.values, self.repeats, self.has_text, self.is_mixed, self.is_xml,
                    self.types, self.example);
  }
};

class Profile {
 public:
  /// In order of first occurrence, so a parent comes before its children.
  using Paths = IdVector<RecordPath, PathFacts>;

  const Paths& paths() const { return paths_; }
  PathFacts& operator[](RecordPath path) { return paths_[path]; }

  /// Finds a path, or adds it. Throws `limit` once there are far more than a table can have.
  RecordPath child(RecordPath parent, bool is_attribute, std::string_view name);

  /// Takes in the profile of the records that follow.
  void merge(const Paths& later);

 private:
  Paths paths_ = Paths(1);
  ChildIndex<RecordPath> index_;
};

/// The error for records that have more than `kMostFields` fields.
Error too_many_fields();

}  // namespace coppice::table
