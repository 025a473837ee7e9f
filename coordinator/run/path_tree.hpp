// The work behind `paths`. Each task counts the paths of its own live documents, and rank 0 merges
// the counts into one tree.
#pragma once

#include "coordinator/catalog/corpus.hpp"
#include "coordinator/catalog/path_registry.hpp"
#include "coordinator/cluster/cluster.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

/// Counts the corpus's paths on the workers, and merges them in the order of `Database::paths`.
std::vector<PathCount> path_tree(const Corpus& corpus, Cluster& cluster,
                                 const std::function<void()>& check);

/// The same tree from the catalog's sums, which takes no time for the amount of data. Its counts
/// may include removed documents, unless the corpus `counts_exactly`. With `samples`, a few
/// segments that have many of the paths between them are read for their values. Where a segment has
/// too many paths to be summed by path, this is `path_tree`.
std::vector<PathCount> summed_path_tree(const Corpus& corpus, const PathRegistry& registry,
                                        bool samples, Cluster& cluster,
                                        const std::function<void()>& check);

}  // namespace coppice::coordinator
