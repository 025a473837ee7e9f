#include "cli/load/record_options.hpp"

#include "base/format.hpp"
#include "cli/output/units.hpp"
#include "coordinator/load/input_digests.hpp"
#include "coordinator/records/record_paths.hpp"

namespace coppice::cli {

std::vector<Option> with_record_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"record", "XPATH", "make each match a document of its own"},
       {"key", "XPATH", "name each record by this, and replace the one that had the name"},
       {"version", "XPATH", "of two records with one key, keep the one with the greater"},
       {"delete", "XPATH", "each match deletes the record with its key"},
       {"delete-key", "XPATH", "the key of a deletion (default: that of --key)"},
       {"again", "", "apply files that a keyed collection has applied before"}});
  return options;
}

storage::RecordOptions read_record_options(const Arguments& arguments) {
  storage::RecordOptions given;
  for (const storage::RecordOption& each : storage::kRecordOptions) {
    given.*each.member = arguments.text(each.option).value_or("");
    if (arguments.has(each.option) && (given.*each.member).empty()) {
      throw Error(ErrorCode::usage, formatted("--{} needs an XPath", each.option));
    }
  }
  coordinator::records::check_paths(given);
  return given;
}

std::size_t prepare_records(api::RemoteDatabase& database, const std::string& collection,
                            coordinator::LoaderOptions& options, std::vector<xml::Input>& inputs) {
  std::optional<storage::RecordOptions> remembered;
  for (const coordinator::CollectionStatus& known : database.collections()) {
    if (known.name == collection) remembered = known.record_options;
  }
  options.records = coordinator::records::settle_options(options.records, collection, remembered);
  if (!options.records.is_keyed()) return 0;
  options.may_change_nothing = remembered.has_value();
  options.digests = coordinator::digests_of(inputs);
  if (options.applies_again) return 0;
  return coordinator::drop_applied(inputs, options.digests, [&](std::vector<std::string> digests) {
    return database.find_applied(collection, std::move(digests));
  });
}

std::string describe_changes(const coordinator::LoadSummary& summary) {
  const coordinator::RecordCounts& counts = summary.records;
  std::string text = formatted("{} added, {} replaced, {} deleted, {} ignored", counts.added,
                               summary.replaced, counts.deleted, counts.ignored);
  if (counts.unknown_deletions > 0) {
    text += formatted(" ({} of unknown keys)", format_count(counts.unknown_deletions, "deletion"));
  }
  return text;
}

}  // namespace coppice::cli
