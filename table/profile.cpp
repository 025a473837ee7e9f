#include "table/profile.hpp"

#include "base/format.hpp"
#include "table/schema.hpp"

namespace coppice::table {
namespace {

/// A path is no field if a later record makes an ancestor mixed, so a profile may hold more paths
/// than a table has fields.
constexpr std::size_t kMostProfiledPaths = 10 * kMostFields;

}  // namespace

RecordPath Profile::child(RecordPath parent, bool is_attribute, std::string_view name) {
  if (const std::optional<RecordPath> known = index_.find(parent, is_attribute, name))
    return *known;
  if (paths_.size() > kMostProfiledPaths) throw too_many_fields();
  const RecordPath path = paths_.next_id();
  paths_.push_back({.parent = parent, .is_attribute = is_attribute, .name = std::string(name)});
  index_.insert(parent, is_attribute, name, path);
  return path;
}

void Profile::merge(const Paths& later) {
  IdVector<RecordPath, std::optional<RecordPath>> merged(later.size());
  merged[kRecordPath] = kRecordPath;
  for (const RecordPath path : later.ids()) {
    const PathFacts& more = later[path];
    if (path != kRecordPath) {
      const std::optional<RecordPath> parent = merged[more.parent];
      if (!parent || !paths_[*parent].keeps_child(more.is_attribute)) continue;
      merged[path] = child(*parent, more.is_attribute, more.name);
    }
    PathFacts& facts = paths_[*merged[path]];
    facts.count += more.count;
    facts.parents += more.parents;
    facts.values += more.values;
    facts.repeats |= more.repeats;
    facts.has_text |= more.has_text;
    facts.is_mixed |= more.is_mixed;
    facts.is_xml |= more.is_xml;
    facts.types &= more.types;
    if (facts.example.empty()) facts.example = more.example;
  }
}

Error too_many_fields() {
  return {ErrorCode::limit, formatted("the records have more than {} distinct fields", kMostFields),
          "Name the fields that you want with --column, or choose smaller records with --record."};
}

}  // namespace coppice::table
