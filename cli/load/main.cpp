// `coppice load`, as the program `coppice-load`. Xerces and libarchive bring dozens of shared
// libraries, whose loading would otherwise slow every other command.

#include <chrono>
#include <random>

#include <algorithm>
#include "api/protocol/database_messages.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/allocator.hpp"
#include "base/format.hpp"
#include "cli/command_line/command.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/command_line/input_options.hpp"
#include "cli/load/record_options.hpp"
#include "cli/output/progress_bar.hpp"
#include "cli/output/units.hpp"
#include "coordinator/load/loader.hpp"
#include "xml/reader.hpp"

namespace coppice::cli {
namespace {

coordinator::LoaderOptions read_loader_options(const Arguments& arguments) {
  coordinator::LoaderOptions options;
  options.segment_bytes = arguments.size("segment-size", 0).value_or(options.segment_bytes);
  options.reading = read_input_options(arguments);
  options.records = read_record_options(arguments);
  options.applies_again = arguments.has("again");
  const xml::ReadOptions& reading = options.reading;
  // A reader refuses a wrong encoding or a missing DTD, here before a database is created.
  if (!reading.dtd.empty() || !reading.encoding.empty()) const xml::Reader check(reading);
  return options;
}

/// A unique name for a load from standard input, so that it replaces no earlier one.
std::string fresh_name() {
  return formatted("stdin-{}Z-{:08x}", format_utc("%Y%m%dT%H%M%S", std::time(nullptr)),
                   std::random_device()());
}

Error nothing_to_load() {
  return {ErrorCode::bad_input, "there is no XML to load",
          "Name XML files, or folders or archives that hold some."};
}

std::string describe(const coordinator::LoadSummary& summary, std::string_view collection,
                     double seconds, bool is_keyed) {
  if (is_keyed) {
    return formatted("Loaded into '{}' in {:.2f} s: {}; {}, {} stored.", collection, seconds,
                     describe_changes(summary), format_count(summary.segments, "segment"),
                     format_size(summary.stored_bytes));
  }
  std::string line = formatted(
      "Loaded {} ({}) into '{}' in {:.2f} s: {}, {} stored",
      format_count(summary.documents, "document"), format_size(summary.source_bytes), collection,
      seconds, format_count(summary.segments, "segment"), format_size(summary.stored_bytes));
  if (summary.replaced > 0) line += formatted(", {} replaced", summary.replaced);
  return line + '.';
}

/// Few tars have members that `tar -u` has replaced, so a load first reads on the guess that none
/// has. A wrong guess stores nothing, and the load starts again. A pipe cannot be read twice.
coordinator::LoadSummary load_once_or_twice(
    coordinator::LoaderOptions& options, std::span<const xml::Input> inputs,
    const std::function<coordinator::LoadSummary()>& attempt) {
  options.reading.defers_survey = std::ranges::all_of(
      inputs, [](const xml::Input& input) { return input.bytes > 0 || input.found_in_folder; });
  try {
    return attempt();
  } catch (const xml::SurveyNeeded&) {
    options.reading.defers_survey = false;
    return attempt();
  }
}

ExitStatus load(const Arguments& arguments, Console& console) {
  const auto started = std::chrono::steady_clock::now();
  const auto collection =
      arguments.text("collection").value_or(std::string(api::kDefaultCollection));
  api::check_collection_name(collection);
  coordinator::LoaderOptions options = read_loader_options(arguments);

  const bool json = wants_json(arguments);
  std::vector<xml::Input> inputs = xml::find_inputs(arguments.operands());
  if (inputs.empty()) throw nothing_to_load();
  const auto folder = cluster_config::DatabaseFolder::open_or_create(database_path(arguments));
  api::RemoteDatabase database = connect(folder);
  const std::size_t applied = prepare_records(database, collection, options, inputs);
  std::uint64_t total_bytes = 0;
  for (xml::Input& input : inputs) {
    if (input.path == xml::kStandardInput) input.name = fresh_name();
    total_bytes += input.bytes;
  }

  xml::ReadTally tally;
  coordinator::RecordTally records;
  coordinator::LoadSummary summary = load_once_or_twice(options, inputs, [&] {
    records = {};
    return database.load(collection, [&](const api::BodySink& send) {
      ProgressBar bar(total_bytes);
      tally = coordinator::write_load_stream(
          inputs, options, send, [&](auto bytes) { bar.advance(bytes); }, &records);
    });
  });
  for (const std::string& line : xml::describe(tally)) console.note(line);
  for (const std::string& line : records.describe()) console.note(line);
  // In a new collection, a file can only have been skipped as the twin of one that was read.
  if (tally.documents == 0 && (applied == 0 || !options.may_change_nothing))
    throw nothing_to_load();
  summary.skipped_files += applied;
  summary.skipped_records = records.skipped;
  if (summary.skipped_files > 0) {
    console.note(
        formatted("skipped {} whose content has been applied before; --again overrules that",
                  format_count(summary.skipped_files, "file")));
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
  console.note(describe(summary, collection, elapsed.count(), options.records.is_keyed()));
  if (json) console.write(api::encode(summary));
  if (summary.degraded_segments > 0) {
    console.note(formatted("A store has failed, and {} got too few replicas. See 'coppice status'.",
                           format_count(summary.degraded_segments, "segment")));
  }
  return ExitStatus::success;
}

Command load_command() {
  return {
      .name = "load",
      .operands = "PATH...",
      .least_operands = 1,
      .most_operands = kAnyNumber,
      .description =
          "Loads XML from files, folders, archives and standard input (-), compressed or not: all\n"
          "of it or nothing. Creates the database if it is new. Loading a file again replaces the\n"
          "documents that it gave.\n"
          "\n"
          "With --key, records replace and delete each other by key instead, and a file that has\n"
          "been applied is skipped. A collection remembers --record and the options that go with "
          "it.",
      .options = with_input_options(with_record_options(
          {{"collection", "NAME", "where the documents go (default: default)", 'c'},
           {"segment-size", "SIZE", "source bytes per segment; 0 never cuts a document"},
           kTextOrJsonOption})),
      .examples =
          "  coppice load dblp.xml.gz papers/\n"
          "  coppice load -c feeds --lenient feeds.zip\n"
          "  coppice load -c pubmed baseline/ --record //PubmedArticle --key MedlineCitation/PMID\n"
          "  some-export | coppice load --db ./corpus -\n",
      .run = load};
}

}  // namespace
}  // namespace coppice::cli

int main(int argc, char** argv) {
  namespace cli = coppice::cli;
  coppice::reuse_freed_memory();
  return cli::execute(cli::load_command(), {argv + 1, argv + argc});
}
