#include "coordinator/run/path_tree.hpp"

#include <algorithm>

#include <unordered_map>
#include <unordered_set>
#include "coordinator/run/dispatcher.hpp"
#include "coordinator/run/scheduler.hpp"

namespace coppice::coordinator {
namespace {

class PathTree {
 public:
  void add(std::span<worker::CountedPath> paths) {
    std::vector<std::size_t> merged = {0};
    for (worker::CountedPath& path : paths.subspan(1)) {
      const std::size_t parent = merged.at(path.parent);
      const std::string name = (path.attribute ? "@" : "") + path.name;
      const auto [entry, added] = ids_.try_emplace({parent, name}, nodes_.size());
      if (added) {
        nodes_[parent].children.push_back(entry->second);
        nodes_.push_back({{parent == 0 ? 0 : nodes_[parent].path.depth + 1, name}});
      }
      PathCount& total = nodes_[merged.emplace_back(entry->second)].path;
      total.count += path.count;
      if (total.sample.empty()) total.sample = std::move(path.sample);
    }
  }

  std::vector<PathCount> in_preorder() {
    std::vector<PathCount> paths;
    for (std::vector<std::size_t> stack = {0}; !stack.empty();) {
      Node& node = nodes_[stack.back()];
      if (stack.back() != 0) paths.push_back(node.path);
      stack.pop_back();
      std::ranges::stable_partition(
          node.children, [&](std::size_t child) { return nodes_[child].path.name[0] == '@'; });
      stack.insert(stack.end(), node.children.rbegin(), node.children.rend());
    }
    return paths;
  }

 private:
  struct Node {
    PathCount path;
    std::vector<std::size_t> children;
  };

  std::vector<Node> nodes_ = std::vector<Node>(1);
  std::map<std::pair<std::size_t, std::string>, std::size_t> ids_;
};

/// At most so many segments are read for samples.
constexpr std::size_t kMostSampledSegments = 8;

/// Has the workers count the paths of these tasks, and adds what they find to the tree.
void take_census(const TaskSet& tasks, bool keeps_counts, PathTree& tree, Cluster& cluster,
                 const std::function<void()>& check) {
  NoOutput output(check);
  const worker::Job census{.goal = worker::Goal::paths, .plan = {.ops = {plan::Op{}}}};
  Scheduler(cluster, output, std::nullopt).run(census, tasks, [&](worker::PlacedResult& placed) {
    if (!keeps_counts) {
      for (worker::CountedPath& path : placed.result.paths) path.count = 0;
    }
    tree.add(placed.result.paths);
    return true;
  });
}

/// The paths of elements and attributes in the catalog's sums, as a census would give them.
std::vector<worker::CountedPath> summed_paths(const Corpus& corpus, const PathRegistry& registry) {
  std::vector<worker::CountedPath> paths(1);
  std::unordered_map<storage::PathId, std::uint32_t> indexes = {{0, 0}};
  const PathTotals& totals = corpus.state->paths;
  for (auto entry = totals.lower_bound({corpus.collection, 1});
       entry != totals.end() && entry->first.collection == corpus.collection; ++entry) {
    const storage::PathId id = entry->first.path;
    if (!indexes.contains(id)) {
      PathRegistry::LastStep step = registry.last_step(id);
      const bool is_attribute = step.kind == storage::NodeKind::attribute;
      if (!is_attribute && step.kind != storage::NodeKind::element) continue;
      indexes[id] = static_cast<std::uint32_t>(paths.size());
      paths.push_back({indexes.at(step.parent), is_attribute, std::move(step.name)});
    }
    paths.back().count += entry->second.nodes - entry->second.inherited;
  }
  return paths;
}

/// The first few tasks that each have a path which none before them has.
TaskSet tasks_to_sample(const Corpus& corpus) {
  std::unordered_set<storage::PathId> seen;
  std::vector<worker::Task> tasks;
  for (const worker::ManifestEntry* entry : corpus.entries([](const auto&) { return true; })) {
    const std::size_t known = seen.size();
    entry->any_path([&](storage::PathId path, std::uint64_t /*nodes*/) {
      seen.insert(path);
      return false;
    });
    if (seen.size() > known) tasks.push_back(entry->task());
    if (tasks.size() == kMostSampledSegments) break;
  }
  return TaskSet::of(std::move(tasks));
}

}  // namespace

std::vector<PathCount> path_tree(const Corpus& corpus, Cluster& cluster,
                                 const std::function<void()>& check) {
  PathTree tree;
  take_census(all_tasks(corpus), true, tree, cluster, check);
  return tree.in_preorder();
}

std::vector<PathCount> summed_path_tree(const Corpus& corpus, const PathRegistry& registry,
                                        bool samples, Cluster& cluster,
                                        const std::function<void()>& check) {
  if (corpus.empty()) return {};
  if (corpus.state->collections.at(corpus.collection).segments_by_name > 0) {
    return path_tree(corpus, cluster, check);
  }
  PathTree tree;
  std::vector<worker::CountedPath> paths = summed_paths(corpus, registry);
  tree.add(paths);
  if (samples) take_census(tasks_to_sample(corpus), false, tree, cluster, check);
  return tree.in_preorder();
}

}  // namespace coppice::coordinator
