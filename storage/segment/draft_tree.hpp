// Presents a draft as a `Tree`, so that the query operators run on XML that no store holds. The
// stream filter uses it for the buffered parts of a message, and `export` for the slices of files.
#pragma once

#include <memory>

#include "storage/segment/draft.hpp"
#include "storage/segment/tree.hpp"

namespace coppice::storage {

/// A draft as a tree, without the packing that a store needs. `cache` must hold nothing of another
/// tree with the draft's id.
std::unique_ptr<Tree> tree_of(Draft draft, Cache& cache);

/// The same with namespace nodes, which costs a good deal more.
std::unique_ptr<Tree> tree_with_namespaces(const Draft& draft, Cache& cache);

}  // namespace coppice::storage
