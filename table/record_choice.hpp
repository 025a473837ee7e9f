// Finds the element that is plainly the record, when the user names none. It looks only at a census
// of the paths near the root, so files and their loaded copy get the same choice.
#pragma once

#include <string>
#include <vector>

#include "base/id_vector.hpp"
#include "table/child_index.hpp"

namespace coppice::table {

/// The rooted paths of elements and attributes, with their counts. Its size is bounded: paths that
/// are too deep or too many are counted together, under the name `*`.
class Census {
 public:
  enum class Id : std::uint32_t {};
  static constexpr Id kDocuments{0};

  struct Path {
    Id parent{};
    std::uint32_t depth = 0;
    bool is_attribute = false;
    std::string name;  // as written
    std::uint64_t count = 0;
  };

  /// Counts more nodes on a path, and returns it.
  Id add(Id parent, bool is_attribute, std::string_view name, std::uint64_t count);

  /// A parent comes before its children.
  const IdVector<Id, Path>& paths() const { return paths_; }

 private:
  IdVector<Id, Path> paths_ = IdVector<Id, Path>(1);
  ChildIndex<Id> index_;
};

struct RecordChoice {
  std::vector<std::string> steps;  // the names from the root element down to the record
  std::string remark;              // what was taken and what was left out
};

/// Throws `usage`, and lists the likely records, if a large document has several lists and none
/// stands out. Throws `not_found` if there is no document.
RecordChoice choose_record(const Census& census);

}  // namespace coppice::table
