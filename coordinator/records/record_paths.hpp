// The XPaths of `--record` and its fellow options: how a load's are completed from those that its
// collection remembers, and their syntax trees.
#pragma once

#include <optional>
#include <string_view>

#include "storage/catalog/record_options.hpp"
#include "xpath/ast.hpp"

namespace coppice::coordinator::records {

/// The options with which a load reads its files. `remembered` is absent for a new collection.
/// Throws `usage` if the two contradict each other or an option lacks one that it needs, and
/// `bad_query` if a path does not parse.
storage::RecordOptions settle_options(const storage::RecordOptions& given,
                                      std::string_view collection,
                                      const std::optional<storage::RecordOptions>& remembered);

/// The nodes that are records, or that are deletions, and what names each of them.
struct MatchPaths {
  xpath::Expr nodes;
  std::optional<xpath::Expr> key;
  std::optional<xpath::Expr> version;
};

struct RecordPaths {
  /// `options` have been settled, and are not empty.
  explicit RecordPaths(const storage::RecordOptions& options);

  MatchPaths records;
  std::optional<MatchPaths> deletions;
};

/// Throws `bad_query` unless each of the options that is given can be used.
void check_paths(const storage::RecordOptions& options);

}  // namespace coppice::coordinator::records
