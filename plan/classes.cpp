#include "plan/classes.hpp"

#include <algorithm>

#include "storage/joins/semi_join.hpp"

namespace coppice::plan {
namespace {

using storage::ClassId;
using storage::Summary;

template <typename Test>
Classes classes_where(const Summary& summary, const Step& step, Test passes) {
  using TestKind = xpath::NodeTest::Kind;
  const TestKind kind = step.test.kind;
  Classes found;
  // The name test's result is reused while the name stays the same, since hundreds of consecutive
  // paths may end in one name.
  const storage::NodeClass* tested = nullptr;
  bool passed = false;
  const auto consider = [&](ClassId id) {
    const storage::NodeClass& each = summary.classes[id];
    if (tested == nullptr || each.name != tested->name || each.kind != tested->kind) {
      tested = &each;
      passed = (step.*passes)(each.kind, summary.name_of(id));
    }
    if (passed) found.push_back(id);
  };
  if (kind == TestKind::written_name || kind == TestKind::expanded_name ||
      kind == TestKind::local_name) {
    for (const ClassId id : summary.named(step.test.local)) consider(id);
  } else {
    for (ClassId id = 0; id < summary.classes.size(); ++id) consider(id);
  }
  return found;
}

}  // namespace

Classes follow(const Summary& summary, const Classes& from, const Step& step) {
  if (from.empty()) return {};
  Classes moved;
  if (step.axis != Axis::self) {
    moved = related(summary, classes_where(summary, step, &Step::reaches),
                    inverse(without_self(step.axis)), from);
  }
  if (!includes_self(step.axis)) return moved;
  Classes kept = from;
  std::erase_if(
      kept, [&](ClassId id) { return !step.keeps(summary.classes[id].kind, summary.name_of(id)); });
  return storage::unite(moved, kept);
}

Classes follow_from_anywhere(const Summary& summary, const Step& step) {
  return classes_where(summary, step, includes_self(step.axis) ? &Step::keeps : &Step::reaches);
}

bool follows_whole(const Summary& summary, const Step& step) {
  return step.axis == Axis::self || (summary.by_path && goes_down(step.axis));
}

Classes related(const Summary& summary, const Classes& keep, Axis axis, const Classes& other) {
  if (axis == Axis::self) return storage::intersect(keep, other);
  if (other.empty()) return {};
  if (!summary.by_path || axis == Axis::following || axis == Axis::preceding) return keep;
  const storage::Forest& paths = summary.paths;
  if (among_siblings(axis)) {
    Classes parents;
    for (const ClassId id : other) {
      if (id != 0) parents.push_back(paths.parent[id]);
    }
    storage::sort_unique(parents);
    return storage::semi_join(paths, keep, Axis::parent, parents);
  }
  return storage::semi_join(paths, keep, axis, other);
}

bool all_have(const Summary& summary, const Classes& keep, Axis axis, const Classes& other) {
  if (axis == Axis::self) return true;
  if (!summary.by_path || goes_sideways(axis)) return false;
  if (goes_up(axis)) return true;
  Classes covered;
  for (const ClassId id : other) {
    const ClassId parent = summary.paths.parent[id];
    if (id != 0 && summary.classes[id].parents == summary.classes[parent].count) {
      covered.push_back(parent);
    }
  }
  storage::sort_unique(covered);
  return std::ranges::includes(covered, keep);
}

bool any_nested(const Summary& summary, const Classes& classes) {
  return std::ranges::adjacent_find(classes, [&](ClassId one, ClassId next) {
           return next <= summary.paths.right[one];
         }) != classes.end();
}

}  // namespace coppice::plan
