#pragma once

// What must hold between a document's record and its segments.

#include "storage/catalog.hpp"
#include "storage/segment/directory.hpp"

namespace coppice::coordinator {

/// What a part of a document must agree with.
class SegmentShape {
 public:
  explicit SegmentShape(const storage::Directory& directory)
      : documents_(directory.documents()),
        first_label_(directory.spine.first_label),
        open_nodes_(directory.spine.open.size()) {}

  bool admits(const storage::DocumentPart& part) const {
    return part.ordinal < documents_ && part.first_label == first_label_ &&
           part.open_rights.size() == open_nodes_;
  }

 private:
  std::uint32_t documents_;
  storage::DocumentLabel first_label_;
  std::size_t open_nodes_;
};

/// Whether the parts reach from the document's start to its end.
inline bool is_whole(const storage::DocumentRecord& document) {
  return !document.parts.empty() && document.parts.front().first_label == 0 &&
         document.parts.back().open_rights.empty();
}

}  // namespace coppice::coordinator
