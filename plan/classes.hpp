// Runs location steps over the path summary instead of over nodes. A class is one entry of the
// summary: all the nodes on one rooted path. The planner and the workers both use this to rule out
// streams, and to skip joins whose result the summary proves.
#pragma once

#include <vector>

#include "plan/step.hpp"

namespace coppice::plan {

/// A set of classes, in ascending order and without duplicates.
using Classes = std::vector<storage::ClassId>;

/// The classes in which `step` may arrive from nodes of the classes `from`. This is the pruning by
/// the path summary.
Classes follow(const storage::Summary& summary, const Classes& from, const Step& step);

/// The classes in which `step` may arrive from anywhere.
Classes follow_from_anywhere(const storage::Summary& summary, const Step& step);

/// Whether `step` leads from all the nodes of some classes to all the nodes of those it arrives
/// in, so that it needs no join.
bool follows_whole(const storage::Summary& summary, const Step& step);

/// The classes among `keep` that may have a node of the classes `other` on `axis`.
Classes related(const storage::Summary& summary, const Classes& keep, Axis axis,
                const Classes& other);

/// Whether the summary proves that each node of `keep`, whose classes are all related to
/// `other`'s, has a node of the whole set `other` on `axis`.
bool all_have(const storage::Summary& summary, const Classes& keep, Axis axis,
              const Classes& other);

/// Whether some class lies beneath another, in a summary by path.
bool any_nested(const storage::Summary& summary, const Classes& classes);

}  // namespace coppice::plan
