// GMX's three ways to divide the grid: by documents, by queries and by a query's paths. gmx.cpp
// gives them to a `Distribution` as its refinements.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "partition/clustering.hpp"
#include "partition/distribution.hpp"
#include "partition/grid.hpp"

namespace coppice::partition {

/// The partitioning methods of section 3.3, over the segments that have a cell. A part's columns
/// are in the order of the query tree, and those that are not portable are never parted.
class Subgrids {
 public:
  /// Clusters the segments and the queries. The grid must outlive this.
  Subgrids(const Grid& grid, Linkage linkage);

  const Dendrogram& segment_tree() const { return segments_; }
  const Dendrogram& query_tree() const { return queries_; }
  std::uint32_t segment_at(std::uint32_t row) const { return segments_.order[row]; }

  /// The segments in `count` clusters, sorted into batches: one for each of `queries` in turn, with
  /// its segments that are in no earlier batch, and a last with all the rest.
  std::vector<std::vector<Part>> document_clusters(std::size_t count,
                                                   std::span<const std::uint32_t> queries) const;
  // Each gives no pieces if it does not apply, and takes only parts that those before it cannot
  // divide.
  std::vector<Part> split_by_documents(const Part& part) const;
  std::vector<Part> split_by_queries(const Part& part) const;
  std::vector<Part> split_by_paths(const Part& part) const;

 private:
  Part part_of(IndexRange rows) const;

  const Grid& grid_;
  Dendrogram segments_;
  Dendrogram queries_;
  std::vector<std::uint32_t> positions_;  // of each query in `queries_.order`
};

}  // namespace coppice::partition
