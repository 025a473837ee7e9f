#include "coordinator/catalog/path_registry.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace coppice::coordinator {
namespace {

using storage::ClassId;
using storage::PathId;

/// The index of a path that is among the ascending `totals`.
std::uint32_t index_in(const CountedPaths& totals, PathId path) {
  const auto found = std::ranges::lower_bound(totals, path, {}, &CountedPaths::value_type::first);
  COPPICE_ASSERT(found != totals.end() && found->first == path);
  return static_cast<std::uint32_t>(found - totals.begin());
}

}  // namespace

void PathCounts::add(const PathCounts& other, int times) {
  const auto factor = static_cast<std::uint64_t>(times);
  nodes += factor * other.nodes;
  parents += factor * other.parents;
  inherited += factor * other.inherited;
  in_slices += factor * other.in_slices;
  cut_size += factor * other.cut_size;
}

CountedPaths PathRegistry::paths_of(const storage::Directory& directory) {
  const storage::Summary& summary = directory.summary;
  CountedPaths counted(summary.classes.size());
  const Lock lock(mutex_);
  for (ClassId id = 0; id < counted.size(); ++id) {
    const storage::NodeClass& nodes = summary.classes[id];
    counted[id].second = {nodes.count, nodes.parents, 0,
                          directory.spine.is_slice() ? nodes.count : 0};
    if (id == 0) continue;
    const PathId parent = summary.by_path ? counted[summary.paths.parent[id]].first : 0;
    counted[id].first = paths_.child(parent, summary, id);
  }
  for (const ClassId id : directory.spine.inherited_classes) ++counted[id].second.inherited;
  return counted;
}

CountedPaths PathRegistry::outline_of(const storage::Directory& directory) {
  CountedPaths counted;
  const Lock lock(mutex_);
  for (const storage::OutlineEntry& entry : directory.outline) {
    const storage::NodeName& name = directory.summary.name_of(entry.node_class);
    const PathId path =
        entry.parent == storage::kNone
            ? 0
            : outline_.child(counted[entry.parent].first,
                             directory.summary.classes[entry.node_class].kind,
                             outline_.intern(name.qualified, name.uri), entry.cut_nodes > 0);
    counted.emplace_back(path, PathCounts{.nodes = 1, .cut_size = entry.cut_nodes});
  }
  return counted;
}

storage::Summary PathRegistry::summarise(const CountedPaths& totals, bool by_path,
                                         std::vector<ClassId>& class_of) const {
  // A table of these paths alone, whose numbers are their indexes in `totals`.
  storage::PathTable table;
  std::vector<std::uint64_t> owned(std::max<std::size_t>(totals.size(), 1));
  Lock lock(mutex_);
  for (std::size_t index = 0; index < totals.size(); ++index) {
    const auto& [id, counts] = totals[index];
    owned[index] = counts.nodes - std::min(counts.inherited, counts.nodes - 1);
    if (id == 0) continue;
    const storage::PathTable::Path& path = paths_[id];
    const storage::NodeName& name = paths_.name_of(id);
    table.child(index_in(totals, path.parent), path.kind, table.intern(name.qualified, name.uri),
                path.is_id);
  }
  lock.unlock();

  storage::Summary summary = table.summarise(owned, by_path ? storage::kMostPaths : 0, class_of);
  for (std::size_t index = 0; index < totals.size(); ++index) {
    summary.classes[class_of[index]].parents += totals[index].second.parents;
  }
  return summary;
}

PathRegistry::LastStep PathRegistry::last_step(PathId path) const {
  const Lock lock(mutex_);
  return {paths_[path].parent, paths_[path].kind, paths_.name_of(path).qualified};
}

plan::Outline PathRegistry::outline(const CountedPaths& totals) const {
  // The sum has the form of one slice's outline, with a class and a name for each entry.
  storage::Directory sum;
  const Lock lock(mutex_);
  for (const auto& [id, counts] : totals) {
    const auto index = static_cast<std::uint32_t>(sum.outline.size());
    sum.summary.names.push_back(outline_.name_of(id));
    sum.summary.classes.push_back({.kind = outline_[id].kind, .name = index});
    sum.outline.push_back(
        {id == 0 ? storage::kNone : index_in(totals, outline_[id].parent), index,
         static_cast<std::uint32_t>(std::min<std::uint64_t>(counts.cut_size, UINT32_MAX))});
  }
  plan::Outline outline;
  outline.add(sum);
  return outline;
}

}  // namespace coppice::coordinator
