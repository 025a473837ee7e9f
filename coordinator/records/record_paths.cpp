#include "coordinator/records/record_paths.hpp"

#include "base/error.hpp"
#include "base/format.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator::records {
namespace {

using storage::RecordOptions;

std::optional<xpath::Expr> parse_if_given(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(xpath::parse(text));
}

/// Whether two paths differ at most in their blanks, quotes and abbreviations.
bool is_same_path(const std::string& one, const std::string& other) {
  return to_string(xpath::parse(one)) == to_string(xpath::parse(other));
}

void require_option(bool holds, const char* message) {
  if (!holds) throw Error(ErrorCode::usage, message, "`coppice load --help` shows an example.");
}

}  // namespace

void check_paths(const RecordOptions& options) {
  for (const storage::RecordOption& each : storage::kRecordOptions) {
    std::optional<xpath::Expr> path;
    try {
      path = parse_if_given(options.*each.member);
    } catch (const Error& error) {
      throw Error(error.code(), formatted("--{}: {}", each.option, error.what()), error.hint());
    }
    const bool needs_nodes =
        each.member == &RecordOptions::record || each.member == &RecordOptions::deletion;
    if (path && needs_nodes && path->type != xpath::Type::node_set) {
      throw Error(ErrorCode::bad_query, formatted("--{} must select nodes", each.option),
                  "Give it a path, such as //item.");
    }
  }
}

RecordOptions settle_options(const RecordOptions& given, std::string_view collection,
                             const std::optional<RecordOptions>& remembered) {
  check_paths(given);
  RecordOptions used = given;
  const RecordOptions known = remembered.value_or(RecordOptions());
  for (const storage::RecordOption& each : storage::kRecordOptions) {
    std::string& own = used.*each.member;
    const std::string& theirs = known.*each.member;
    if (!theirs.empty() && (own.empty() || is_same_path(own, theirs))) own = theirs;
  }
  if (used.is_keyed() && used.record.empty()) used.record = "/*";
  if (!used.deletion.empty() && used.deletion_key.empty()) used.deletion_key = used.key;
  if (remembered && !agree(known, used)) refuse_options(collection, known, given);
  require_option(used.is_keyed() || used.version.empty(), "--version needs --key");
  require_option(used.is_keyed() || used.deletion.empty(), "--delete needs --key");
  require_option(!used.deletion.empty() || used.deletion_key.empty(),
                 "--delete-key needs --delete");
  return used;
}

RecordPaths::RecordPaths(const RecordOptions& options)
    : records{xpath::parse(options.record), parse_if_given(options.key),
              parse_if_given(options.version)} {
  if (options.deletion.empty()) return;
  deletions = {xpath::parse(options.deletion), xpath::parse(options.deletion_key), records.version};
}

}  // namespace coppice::coordinator::records
