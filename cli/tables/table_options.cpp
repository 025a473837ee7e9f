#include "cli/tables/table_options.hpp"

#include "base/format.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/command_line/input_options.hpp"
#include "cli/command_line/item_options.hpp"
#include "cli/output/progress_bar.hpp"
#include "coordinator/tables/passes.hpp"
#include "coordinator/tables/record_plan.hpp"

namespace coppice::cli {
namespace {

/// The options that bear on files alone.
std::vector<Option> file_options() {
  return with_input_options({{"segment-size", "SIZE", "source bytes that a thread takes at once"}});
}

/// An option that would do nothing is refused, since its user expects something of it.
void check_options_suit_source(const Arguments& arguments) {
  if (!arguments.operands().empty()) {
    if (!arguments.has("collection")) return;
    throw Error(ErrorCode::usage, "-c names a collection of the database, but inputs are given",
                "Leave out one or the other.");
  }
  for (const Option& option : file_options()) {
    if (!arguments.has(option.name)) continue;
    throw Error(ErrorCode::usage, formatted("--{} is for files, and none is named", option.name),
                "Name the inputs, or - for standard input. With none, the database is read.");
  }
}

coordinator::FileRecords::Progress show_stage(std::string_view name, std::uint64_t total_bytes) {
  return [bar = std::make_shared<ProgressBar>(total_bytes, name)](std::uint64_t bytes) {
    bar->advance(bytes);
  };
}

}  // namespace

std::vector<Option> with_table_options(std::vector<Option> options) {
  options.insert(options.end(),
                 {{"record", "XPATH", "what a row is (default: the element that plainly is one)"},
                  {.name = "column",
                   .value = "[NAME=]XPATH",
                   .help = "a column, in place of the inferred ones; repeats",
                   .repeats = true},
                  {"strings", "", "infer no types: every value is a string"},
                  {"source", "", "add the column _source, with the document's name"},
                  {"limit", "N", "take only the first N records"},
                  kCollectionOption});
  options = with_name_options(std::move(options));
  std::ranges::copy(file_options(), std::back_inserter(options));
  return options;
}

coordinator::TableRequest read_table_request(const Arguments& arguments) {
  check_options_suit_source(arguments);
  coordinator::TableRequest request{.strings = arguments.has("strings"),
                                    .source = arguments.has("source")};
  coordinator::Query& query = request.records;
  query.xpath = arguments.text("record").value_or("");
  if (arguments.has("record") && query.xpath.empty()) {
    throw Error(ErrorCode::usage, "--record has no expression");
  }
  query.collection = arguments.text("collection");
  query.limit = arguments.number("limit", 0);
  read_name_options(arguments, query);
  read_column_options(arguments, query);
  return request;
}

std::unique_ptr<coordinator::FileRecords> read_files(const Arguments& arguments,
                                                     const coordinator::TableRequest& request,
                                                     const std::filesystem::path& folder,
                                                     Console& console) {
  const coordinator::Query query = coordinator::records_of(request);
  coordinator::Query checked = query;
  if (checked.xpath.empty()) checked.xpath = "/*";
  coordinator::plan_records(checked, {});

  coordinator::FileRecords::Options options{
      .spooling = {read_input_options(arguments)},
      .spool_folder = folder.empty() ? std::filesystem::temp_directory_path() : folder,
      .begin_stage = show_stage};
  if (const auto size = arguments.size("segment-size", 0)) options.spooling.segment_bytes = *size;
  if (!request.schema && !query.limit) options.spooling.profiled = query;
  auto files =
      std::make_unique<coordinator::FileRecords>(xml::find_inputs(arguments.operands()), options);
  for (const std::string& line : xml::describe(files->tally())) console.note(line);
  if (files->tally().documents == 0) {
    throw Error(ErrorCode::bad_input, "there is no XML to read",
                "Name XML files, or folders or archives that hold some.");
  }
  return files;
}

}  // namespace coppice::cli
