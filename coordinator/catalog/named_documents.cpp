#include "coordinator/catalog/named_documents.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/nearest.hpp"
#include "coordinator/catalog/record_index.hpp"
#include "coordinator/catalog/snapshot_editor.hpp"

namespace coppice::coordinator {
namespace {

using storage::DocumentRun;
using storage::NameRange;

/// Only so many rows are searched for a name that is like an unknown one.
constexpr std::size_t kRowsForASuggestion = 20'000;

Error no_such_document(const Snapshot& snapshot, storage::CollectionId collection,
                       const std::string& name) {
  const std::uint64_t number = NameRange::of(name).first;
  std::vector<std::string> known;
  snapshot.for_each_run({.collection = collection}, [&](const DocumentRun& run) {
    if (run.is_keyed()) {
      run.for_each_name([&](const std::string& key) { known.push_back(key); });
      return known.size() < kRowsForASuggestion;
    }
    const std::uint64_t closest = std::clamp(number, run.first_number, run.names().last);
    known.push_back(run.name(static_cast<std::uint32_t>(closest - run.first_number)));
    return known.size() < kRowsForASuggestion;
  });
  const std::string meant = suggestion(name, known);
  return {ErrorCode::not_found, formatted("there is no document named '{}'", name),
          meant + (meant.empty() ? "" : " ") + "`coppice list` shows them all."};
}

/// Adds a row of its own for each record of the collection that has one of these keys.
void select_records(const Snapshot& snapshot, storage::CollectionId collection,
                    std::span<const std::string_view> keys, std::vector<RowSelection>& selections) {
  for (const auto& entry : RecordIndex(snapshot, collection).find(keys)) {
    if (!entry || entry->is_deletion()) continue;
    DocumentRun row{.first = entry->document,
                    .collection = collection,
                    .count = 1,
                    .source_bytes = entry->source_bytes};
    put_varint(row.sizes, entry->source_bytes);
    put_string(row.records, entry->key);
    put_string(row.records, entry->version);
    selections.push_back({std::move(row), {0, 1}});
  }
}

/// The documents that have any of these names, in load order.
std::vector<RowSelection> select_documents(const Snapshot& snapshot, storage::CollectionId id,
                                           std::span<const std::string> names) {
  std::vector<std::string_view> keys(names.begin(), names.end());
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  const std::vector<storage::CollectionId>& keyed = snapshot.state().keyed_collections;
  std::vector<RowSelection> selections;
  const bool are_all_keyed = id == storage::kAllCollections
                                 ? keyed.size() == snapshot.state().collection_ids.size()
                                 : std::ranges::count(keyed, id) > 0;
  if (!are_all_keyed) {
    std::vector<NameRange> wanted(keys.size());
    std::ranges::transform(keys, wanted.begin(), NameRange::of);
    std::ranges::sort(wanted);
    selections = select_names(snapshot.find(wanted), wanted, id);
  }
  for (const storage::CollectionId collection : keyed) {
    if (id == storage::kAllCollections || id == collection)
      select_records(snapshot, collection, keys, selections);
  }
  std::ranges::sort(selections, {},
                    [](const RowSelection& selection) { return selection.row.first; });
  return selections;
}

}  // namespace

std::vector<RowSelection> select_names(std::vector<DocumentRun> rows,
                                       std::span<const NameRange> names,
                                       storage::CollectionId collection) {
  std::vector<RowSelection> selections;
  for (DocumentRun& row : rows) {
    if (collection != storage::kAllCollections && row.collection != collection) continue;
    const NameRange held = row.names();
    std::vector<std::uint32_t> bounds;
    const auto end_of = [](const NameRange& range) { return std::pair(range.stem, range.last); };
    for (auto name = std::ranges::lower_bound(names, std::pair(held.stem, held.first), {}, end_of);
         name != names.end() && name->stem == held.stem && name->first <= held.last; ++name) {
      bounds.push_back(static_cast<std::uint32_t>(std::max(name->first, held.first) - held.first));
      bounds.push_back(
          static_cast<std::uint32_t>(std::min(name->last, held.last) - held.first + 1));
    }
    if (!bounds.empty()) selections.push_back({std::move(row), std::move(bounds)});
  }
  return selections;
}

std::vector<RowSelection> find_named(const Snapshot& snapshot,
                                     const Snapshot::Collection& collection,
                                     std::span<const std::string> names) {
  const storage::CollectionId id = snapshot.collection_id(collection);
  if (names.empty()) return {};
  std::vector<RowSelection> selections = select_documents(snapshot, id, names);

  std::map<std::string, storage::CollectionId> found;
  for (const auto& [row, bounds] : selections) {
    for (std::size_t i = 0; i < bounds.size(); i += 2) {
      const auto [earlier, is_first] = found.try_emplace(row.name(bounds[i]), row.collection);
      if (is_first) continue;
      throw Error(ErrorCode::usage,
                  formatted("'{}' names a document in the collection '{}' and another in '{}'",
                            earlier->first, snapshot.collection_name(earlier->second),
                            snapshot.collection_name(row.collection)),
                  "Choose one with -c.");
    }
  }
  const auto is_found = [&](const std::string& name) { return found.contains(name); };
  if (std::ranges::all_of(names, is_found)) return selections;
  std::vector<std::string> plain(names.begin(), names.end());
  for (std::string& name : plain) {
    if (is_found(name)) continue;
    if (!name.starts_with("./")) throw no_such_document(snapshot, id, name);
    while (name.starts_with("./")) name.erase(0, 2);
  }
  return find_named(snapshot, collection, plain);
}

SnapshotState isolate_document(const Snapshot& snapshot, const Snapshot::Collection& collection,
                               const std::string& name, const Cluster& cluster) {
  const RowSelection selection = find_named(snapshot, collection, {&name, 1}).at(0);
  const DocumentRun document = selection.row.split(selection.bounds).at(1);
  SnapshotEditor editor({}, snapshot.registry(), cluster);
  for (const storage::DocumentPart& part : Locator(snapshot).whole_parts_of(document)) {
    Segment segment = *snapshot.segments().at(part.segment);
    require_directory(segment);
    const storage::KeyRun alone{document.first, part.ordinal, 1, document.collection, true};
    segment.contents.key_runs = storage::encode_key_runs({&alone, 1});
    editor.add(std::move(segment));
  }
  return std::move(editor).finish();
}

}  // namespace coppice::coordinator
