#include "storage/segment/path_table.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "base/supervision.hpp"

namespace coppice::storage {

PathTable::PathTable() : paths_(1), slots_(64, kNone) { intern("", ""); }

std::uint32_t PathTable::intern(std::string_view qualified, std::string_view uri) {
  std::string key(qualified);
  if (!uri.empty()) key.append(1, ' ').append(uri);
  const auto [entry, added] =
      name_ids_.try_emplace(std::move(key), static_cast<std::uint32_t>(names_.size()));
  if (added) names_.push_back({std::string(qualified), std::string(uri)});
  return entry->second;
}

std::size_t PathTable::slot_of(const Path& path) const {
  const std::uint64_t key =
      (std::uint64_t{path.parent} << 32 | path.name) * 8 + static_cast<std::uint64_t>(path.kind);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t slot = (key * 0x9e3779b97f4a7c15) >> 36 & mask;; slot = (slot + 1) & mask) {
    if (slots_[slot] == kNone) return slot;
    const Path& held = paths_[slots_[slot]];
    if (held.parent == path.parent && held.name == path.name && held.kind == path.kind &&
        held.is_id == path.is_id) {
      return slot;
    }
  }
}

PathId PathTable::child(PathId parent, NodeKind kind, std::uint32_t name, bool is_id) {
  const Path path{parent, name, paths_[parent].level + 1, kind, is_id};
  PathId& slot = slots_[slot_of(path)];
  if (slot != kNone) return slot;
  const auto added = slot = static_cast<PathId>(paths_.size());
  paths_.push_back(path);
  if (paths_.size() * 4 > slots_.size()) {
    slots_.assign(slots_.size() * 2, kNone);
    for (PathId id = 1; id < paths_.size(); ++id) {
      checkpoint_after(1);
      slots_[slot_of(paths_[id])] = id;
    }
  }
  return added;
}

PathId PathTable::child(PathId parent, const Summary& summary, ClassId id) {
  const NodeName& name = summary.name_of(id);
  const NodeClass& like = summary.classes[id];
  return child(parent, like.kind, intern(name.qualified, name.uri), like.is_id);
}

std::vector<PathId> PathTable::in_preorder(std::span<const std::uint64_t> counts) const {
  const auto used = [&](PathId path) { return counts[path] > 0; };
  std::vector<std::uint32_t> extent(size(), 1);
  for (auto path = static_cast<PathId>(size() - 1); path > 0; --path) {
    if (used(path)) extent[paths_[path].parent] += extent[path];
  }
  std::vector<PathId> order(extent[0], 0);
  std::vector<std::uint32_t> next_free(size(), 1);
  for (PathId path = 1; path < size(); ++path) {
    checkpoint_after(1);
    if (!used(path)) continue;
    std::uint32_t& place = next_free[paths_[path].parent];
    order[place] = path;
    next_free[path] = place + 1;
    place += extent[path];
  }
  return order;
}

Summary PathTable::summarise(std::span<const std::uint64_t> counts, std::size_t most_paths,
                             std::vector<ClassId>& class_of) const {
  const std::vector<PathId> order = in_preorder(counts);
  Summary summary;
  summary.by_path = order.size() <= most_paths;
  class_of.assign(size(), kNone);
  std::vector<std::uint32_t> renamed(names_.size(), kNone);
  std::map<std::tuple<std::uint32_t, NodeKind, bool>, ClassId> by_name;
  for (const PathId id : order) {
    checkpoint_after(1);
    const Path& path = paths_[id];
    if (renamed[path.name] == kNone) {
      renamed[path.name] = static_cast<std::uint32_t>(summary.names.size());
      summary.names.push_back(names_[path.name]);
    }
    const auto fresh = static_cast<ClassId>(summary.classes.size());
    if (summary.by_path) {
      class_of[id] = fresh;
      summary.paths.level.push_back(path.level);
    } else {
      class_of[id] = by_name.try_emplace({path.name, path.kind, path.is_id}, fresh).first->second;
    }
    if (class_of[id] == fresh) {
      summary.classes.push_back({path.kind, path.is_id, renamed[path.name]});
    }
    summary.classes[class_of[id]].count += counts[id];
  }
  summary.index();
  return summary;
}

std::pair<Summary, NodeTable> PathTable::tabulate(std::span<const PathId> node_paths,
                                                  std::size_t most_paths) const {
  std::vector<std::uint64_t> counts(size());
  for (const PathId path : node_paths) ++counts[path];
  std::vector<ClassId> class_of;
  Summary summary = summarise(counts, most_paths, class_of);

  NodeTable table;
  table.level.resize(node_paths.size());
  table.node_class.resize(node_paths.size());
  table.kind.resize(node_paths.size());
  for (NodeId node = 0; node < node_paths.size(); ++node) {
    checkpoint_after(1);
    const PathId path = node_paths[node];
    table.level[node] = paths_[path].level;
    table.kind[node] = paths_[path].kind;
    table.node_class[node] = class_of[path];
  }
  table.link();
  checkpoint();

  if (summary.by_path) {
    Nodes last_parent(summary.classes.size(), kNone);
    for (NodeId node = 0; node < table.size(); ++node) {
      const ClassId id = table.node_class[node];
      summary.classes[id].parents += last_parent[id] != table.parent[node] ? 1 : 0;
      last_parent[id] = table.parent[node];
    }
  }
  return {std::move(summary), std::move(table)};
}

}  // namespace coppice::storage
