// Tells which worker holds which documents, segments and copies, from one version of the catalog.
// It is the plain form of `coppice placement`.
#pragma once

#include "coordinator/catalog/snapshot.hpp"
#include "coordinator/cluster/cluster.hpp"
#include "coordinator/placement_rows.hpp"

namespace coppice::coordinator {

/// Passes on the rows in load order. They are never in memory together.
void list_holdings(const Snapshot& snapshot, const Snapshot::Collection& collection,
                   const Cluster& cluster, const RowSink<HoldingRow>& take);

}  // namespace coppice::coordinator
