#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include "storage/cache.hpp"
#include "storage/segment/columns.hpp"

namespace coppice::storage {

/// Documents as operators see them: one segment, or several slices as one. Columns are fetched on
/// first use and pinned, so every view lasts as long as the tree. A tree is cheap to open, and
/// serves one thread.
class Tree {
 public:
  virtual ~Tree() = default;

  virtual const Summary& summary() const = 0;
  virtual const Spine& spine() const = 0;
  virtual NodeId size() const = 0;
  virtual const NodeTable& nodes() = 0;
  virtual Stream stream(ClassId id) = 0;
  /// XPath's string value; for a cut node, the part of it that lies in this slice.
  virtual std::string_view value(NodeId node) = 0;
  virtual std::string_view document_name(std::uint32_t ordinal) = 0;

  const NodeName& name(NodeId node) { return summary().name_of(nodes().node_class[node]); }

  /// Something computed from this tree, kept in the cache beside its columns.
  template <typename T, typename Make>
  std::shared_ptr<const T> cached(Cached kind, std::uint32_t index, Make&& make) {
    return cache_->get<T>({segment_, form_, kind, index}, std::forward<Make>(make));
  }

 protected:
  Tree(Cache& cache, SegmentId segment, TreeForm form)
      : cache_(&cache), segment_(segment), form_(form) {}

  SegmentId segment() const { return segment_; }

 private:
  Cache* cache_;
  SegmentId segment_;
  TreeForm form_;
};

}  // namespace coppice::storage
