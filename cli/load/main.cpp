// `coppice load`, as the program `coppice-load`. Xerces and libarchive bring dozens of shared
// libraries, whose loading would otherwise slow every other command.

#include <chrono>
#include <random>

#include "api/protocol/database_messages.hpp"
#include "base/allocator.hpp"
#include "base/format.hpp"
#include "cli/command_line/command.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/command_line/input_options.hpp"
#include "cli/output/progress_bar.hpp"
#include "cli/output/units.hpp"
#include "coordinator/load/loader.hpp"

namespace coppice::cli {
namespace {

coordinator::LoaderOptions read_loader_options(const Arguments& arguments) {
  coordinator::LoaderOptions options;
  options.segment_bytes = arguments.size("segment-size", 0).value_or(options.segment_bytes);
  options.reading = read_input_options(arguments);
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
                     double seconds) {
  std::string line = formatted(
      "Loaded {} ({}) into '{}' in {:.2f} s: {}, {} stored",
      format_count(summary.documents, "document"), format_size(summary.source_bytes), collection,
      seconds, format_count(summary.segments, "segment"), format_size(summary.stored_bytes));
  if (summary.replaced > 0) line += formatted(", {} replaced", summary.replaced);
  return line + '.';
}

ExitStatus load(const Arguments& arguments, Console& console) {
  const auto started = std::chrono::steady_clock::now();
  const auto collection =
      arguments.text("collection").value_or(std::string(api::kDefaultCollection));
  api::check_collection_name(collection);
  const coordinator::LoaderOptions options = read_loader_options(arguments);

  std::vector<xml::Input> inputs = xml::find_inputs(arguments.operands());
  if (inputs.empty()) throw nothing_to_load();
  std::uint64_t total_bytes = 0;
  for (xml::Input& input : inputs) {
    if (input.path == xml::kStandardInput) input.name = fresh_name();
    total_bytes += input.bytes;
  }

  const auto folder = cluster_config::DatabaseFolder::open_or_create(database_path(arguments));
  xml::ReadTally tally;
  const coordinator::LoadSummary summary =
      connect(folder).load(collection, [&](const api::BodySink& send) {
        ProgressBar bar(total_bytes);
        tally = coordinator::write_load_stream(inputs, options, send,
                                               [&](auto bytes) { bar.advance(bytes); });
      });
  for (const std::string& line : xml::describe(tally)) console.note(line);
  if (summary.documents == 0) throw nothing_to_load();

  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
  console.note(describe(summary, collection, elapsed.count()));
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
          "documents that it gave.",
      .options = with_input_options(
          {{"collection", "NAME", "where the documents go (default: default)", 'c'},
           {"segment-size", "SIZE", "source bytes per segment; 0 never cuts a document"}}),
      .examples =
          "  coppice load dblp.xml.gz papers/\n"
          "  coppice load -c feeds --lenient feeds.zip\n"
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
