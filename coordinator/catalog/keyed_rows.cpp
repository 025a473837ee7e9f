#include "coordinator/catalog/keyed_rows.hpp"

namespace coppice::coordinator {
namespace {

std::vector<storage::DocumentRun> retire_rows_of(const Segment& segment,
                                                 storage::DocumentTable& table) {
  const std::vector<storage::KeyRun> keys = storage::decode_key_runs(segment.contents.key_runs);
  return table.retire_keyed(keys.front().first, keys.back().first + keys.back().count);
}

/// One row for these parts of a row. The records between them keep their places, with no size, no
/// key and no version.
storage::DocumentRun joined_with_blanks(std::span<const storage::DocumentRun> parts) {
  storage::DocumentRun row = parts.front();
  for (const storage::DocumentRun& part : parts.subspan(1)) {
    const std::uint64_t blanks = part.first - (row.first + row.count);
    row.sizes.append(blanks, '\0').append(part.sizes);
    row.records.append(2 * blanks, '\0').append(part.records);
    row.count += static_cast<std::uint32_t>(blanks) + part.count;
    row.source_bytes += part.source_bytes;
  }
  return row;
}

}  // namespace

void drop_keyed_rows(const Segment& segment, storage::DocumentTable& table) {
  retire_rows_of(segment, table);
}

void trim_keyed_rows(const Segment& segment, const Snapshot& before,
                     storage::DocumentTable& table) {
  Locator locator(before);
  std::vector<storage::DocumentRun> trimmed;
  for (const storage::DocumentRun& row : retire_rows_of(segment, table)) {
    const std::vector<storage::DocumentRun> parts = locator.live_parts(row);
    if (!parts.empty()) trimmed.push_back(joined_with_blanks(parts));
  }
  table.add(trimmed);
}

}  // namespace coppice::coordinator
