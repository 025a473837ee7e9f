// `coppice filter`, as the program `coppice-filter`, since it links the XML reader and the engine.

#include <algorithm>
#include <ctime>
#include <map>

#include "api/protocol/database_messages.hpp"
#include "base/allocator.hpp"
#include "base/first_failure.hpp"
#include "base/format.hpp"
#include "base/small_file.hpp"
#include "base/stopwatch.hpp"
#include "cli/command_line/command.hpp"
#include "cli/command_line/input_options.hpp"
#include "cli/command_line/item_options.hpp"
#include "cli/filter/query_notes.hpp"
#include "cli/filter/subscription_list.hpp"
#include "cli/output/tally_notes.hpp"
#include "cli/output/units.hpp"
#include "cluster-config/settings.hpp"
#include "plan/shapes.hpp"
#include "worker/filter/flow/stream_filter.hpp"
#include "worker/output/cells.hpp"
#include "xml/reader.hpp"

namespace coppice::cli {
namespace {

using worker::Format;
using worker::filter::FilterOptions;
using worker::filter::Report;
using worker::filter::StreamFilter;
using worker::filter::SubscriptionId;
using worker::filter::Subscriptions;

/// One thread puts the events in order, and it can seldom keep more threads than this busy.
constexpr unsigned kMostDefaultThreads = 8;

/// What the command line asks for, apart from the subscriptions and the input.
struct Request {
  FilterOptions options;
  xpath::Bindings bindings;
  xpath::Language language = xpath::Language::automatic;
  std::vector<std::string> column_texts;
  std::vector<xpath::Expr> columns;  // none unless XPath 1.0 accepts them all
  bool leaves_language_open = true;
};

std::vector<xpath::Expr> columns_in_xpath1(const Request& request) {
  std::vector<xpath::Expr> columns;
  columns.reserve(request.column_texts.size());
  try {
    for (const std::string& text : request.column_texts)
      columns.push_back(xpath::parse(text, request.bindings));
  } catch (const Error& error) {
    if (request.language == xpath::Language::xpath1 || !xpath::is_refusal(error)) throw;
    columns.clear();
  }
  return columns;
}

/// Whether a column needs the number of all the rows.
bool counts_rows(const xpath::Expr& column) {
  if (column.kind == xpath::Expr::Kind::call && column.function == xpath::Function::last)
    return true;
  return column.type != xpath::Type::node_set && std::ranges::any_of(column.operands, counts_rows);
}

Request read_request(const Arguments& arguments) {
  std::vector<std::string_view> formats(api::kFormatNames.begin(), api::kFormatNames.end());
  formats.emplace_back("ids");
  const std::size_t format = arguments.choice("format", formats);
  const bool lists_ids = format == api::kFormatNames.size();
  coordinator::Query query{.format = lists_ids ? Format::count : static_cast<Format>(format)};
  read_item_options(arguments, query);

  Request request{.bindings = query.bindings(),
                  .language = query.language,
                  .column_texts = query.column_texts()};
  request.leaves_language_open = query.leaves_language_open();
  FilterOptions& options = request.options;
  worker::Style& style = options.matching.style;
  style = {.format = query.format,
           .terminator = query.nul_terminated ? '\0' : '\n',
           .separator = query.separator,
           .raw_cells = query.raw_cells};
  request.columns = columns_in_xpath1(request);
  for (const coordinator::Column& column : query.columns) style.columns.push_back(column.name);
  if (style.format == Format::count && request.columns.size() == request.column_texts.size()) {
    style.columns.clear();
    request.columns.clear();
    request.column_texts.clear();
  }
  if (request.language != xpath::Language::xquery &&
      std::ranges::any_of(request.columns, counts_rows)) {
    throw Error(ErrorCode::bad_query,
                "a column uses last(), and a stream does not know how many rows will come",
                "Count the rows with --format count, or load the input and use 'coppice query'.");
  }
  if (style.format == Format::json) options.report = Report::tagged_items;
  if (style.format == Format::count) options.report = lists_ids ? Report::ids : Report::counts;
  options.matching.skips_false = lists_ids;
  options.matching.writes_through = true;
  options.matching.automaton_bytes =
      arguments.size("automaton-memory", 0).value_or(options.matching.automaton_bytes);
  options.threads = static_cast<unsigned>(
      arguments.number("threads", 1, cluster_config::kMaxThreads)
          .value_or(std::min(cluster_config::Machine::current().cores, kMostDefaultThreads)));
  return request;
}

worker::filter::Sharing read_sharing(const Arguments& arguments) {
  worker::filter::Sharing sharing;
  const std::map<std::string, bool*> kinds = {{"paths", &sharing.paths},
                                              {"joins", &sharing.joins},
                                              {"selections", &sharing.selections},
                                              {"groups", &sharing.groups},
                                              {"constructors", &sharing.constructors}};
  for (const std::string& kind : arguments.texts("unshared")) {
    if (!kinds.contains(kind)) {
      throw Error(ErrorCode::usage, formatted("--unshared cannot be '{}'", kind),
                  "Use paths, joins, selections, groups or constructors.");
    }
    *kinds.at(kind) = false;
  }
  return sharing;
}

std::vector<xml::Input> read_inputs(const Arguments& arguments) {
  std::vector<std::string> paths = arguments.operands();
  if (paths.empty()) paths.emplace_back(xml::kStandardInput);
  if ((arguments.path("subscriptions") == xml::kStandardInput ||
       arguments.path("xquery") == xml::kStandardInput) &&
      !arguments.has("explain") && std::ranges::count(paths, xml::kStandardInput) > 0) {
    throw Error(ErrorCode::usage, "standard input cannot hold both the subscriptions and the XML",
                "Name a file for one of them.");
  }
  return xml::find_inputs(paths);
}

/// Returns the expressions, or the first of a long list.
std::vector<std::string> subscribe(const Arguments& arguments, const Request& request,
                                   Subscriptions& subscriptions) {
  subscriptions.set_column_texts(request.column_texts);
  std::vector<std::string> expressions;
  if (const auto file = arguments.path("subscriptions")) {
    expressions = add_subscription_file(*file, request.bindings, request.language,
                                        request.options.threads, subscriptions);
  } else {
    const std::optional<std::string> whole_file = read_xquery_file(arguments);
    expressions = whole_file ? std::vector{*whole_file} : arguments.texts("expression");
    add_expressions(expressions, request.bindings, request.language, subscriptions);
  }
  subscriptions.commit();
  return expressions;
}

void write_header(const FilterOptions& options) {
  std::vector<std::string> names = options.matching.style.columns;
  if (names.empty()) names.emplace_back(worker::kOnlyColumn);
  if (options.report == Report::tagged_items) names.emplace(names.begin(), "subscription");
  std::string header;
  write_row(options.matching.style, names, header);
  print(header);
}

/// Reads to the end or to the first fault, and writes the results up to there.
void read_all(std::span<const xml::Input> inputs, xml::Reader& reader, StreamFilter& filter,
              Console& console) {
  TallyNotes notes(reader.tally(), console);
  const auto idle = [&] {
    const auto wait = filter.input().idle();
    notes.name_skipped();
    return wait;
  };
  FirstFailure failure;
  failure.attempt([&] {
    for (const xml::Input& input : inputs) reader.read(input, filter.input(), idle);
  });
  filter.drain();
  notes.conclude();
  failure.rethrow();
}

void write_counts(const Subscriptions& subscriptions, StreamFilter& filter, Console& console) {
  const worker::filter::Counts counts = filter.take_counts();
  for (const SubscriptionId id : counts.ids()) {
    if (counts[id] > 0) console.write(formatted("{}\t{}\n", subscriptions.label(id), counts[id]));
  }
}

std::string describe_index(const Subscriptions& subscriptions, double seconds) {
  return formatted(
      "subscriptions: {} ({} buffered), ready in {:.3f} s\n"
      "index:         {}, {}, {}, {}, {}, {}",
      subscriptions.size(), subscriptions.buffered_count(), seconds,
      format_count(subscriptions.nfa().size(), "NFA state"),
      format_count(subscriptions.join_groups().size(), "route"),
      format_count(subscriptions.conditions().size(), "condition"),
      format_count(subscriptions.facts().size(), "fact"),
      format_count(subscriptions.return_clauses().returns().size(), "return"),
      format_count(subscriptions.return_clauses().templates().size(), "blueprint"));
}

/// The most that this process has had resident; 0 if the system does not say.
std::uint64_t peak_memory() {
  constexpr std::string_view kField = "VmHWM:";
  const std::string status = read_small_file("/proc/self/status").value_or("");
  const std::size_t field = status.find(kField);
  return field == std::string::npos ? 0 : std::stoull(status.substr(field + kField.size())) << 10;
}

std::string describe_run(const worker::filter::FilterFigures& figures, std::uint64_t documents,
                         double seconds, double cpu_seconds) {
  const auto per_second = [&](std::uint64_t count) {
    return static_cast<std::uint64_t>(static_cast<double>(count) / seconds);
  };
  const auto exactly = [](std::uint64_t bytes) {
    return formatted("{} ({} bytes)", format_size(bytes), bytes);
  };
  return formatted(
      "input:         {}, {}, in {:.3f} s, with {:.3f} s of CPU time\n"
      "rates:         {}/s, {} documents/s, {} results/s\n"
      "results:       {}\n"
      "automata:      {} built, {} at the peak, shrunk {}\n"
      "peak buffer:   {}\n"
      "peak memory:   {}",
      format_count(documents, "document"), format_size(figures.source_bytes), seconds, cpu_seconds,
      format_size(per_second(figures.source_bytes)), per_second(documents),
      per_second(figures.results), figures.results,
      format_count(figures.automata.states, "DFA state"), format_size(figures.automata.peak_bytes),
      format_count(figures.automata.shrinks, "time"), exactly(figures.peak_buffer_bytes),
      exactly(peak_memory()));
}

ExitStatus filter(const Arguments& arguments, Console& console) {
  if (std::ranges::count_if(std::array{"expression", "subscriptions", "xquery"},
                            [&](const char* name) { return arguments.has(name); }) != 1) {
    throw Error(ErrorCode::usage,
                "filter takes either -e EXPR or --subscriptions FILE or --xquery FILE");
  }
  Request request = read_request(arguments);
  xml::ReadOptions reading = read_input_options(arguments);
  reading.live = true;
  reading.threads = request.options.threads;
  xml::Reader reader(reading);
  const std::vector<xml::Input> inputs = read_inputs(arguments);

  const Stopwatch subscribing;
  Subscriptions subscriptions(request.columns, read_sharing(arguments));
  std::vector<std::string> expressions = subscribe(arguments, request, subscriptions);
  const std::string index = describe_index(subscriptions, subscribing.seconds());
  if (arguments.has("explain")) {
    for (const SubscriptionId id : subscriptions.ids()) {
      console.write(formatted("{}\t{}\n", subscriptions.label(id), subscriptions.describe(id)));
    }
    if (arguments.has("stats")) console.note(index);
    return ExitStatus::success;
  }

  FilterOptions& options = request.options;
  // Rows can be numbered only by one thread that sees them all.
  if (std::ranges::any_of(request.columns, plan::uses_position)) options.threads = 1;
  // The notes on a query's text and names are for XPath 1.0.
  const std::size_t xqueries = std::erase_if(expressions, [&](const std::string& text) {
    return settle_language(request.language, text, request.column_texts, request.bindings) ==
           xpath::Language::xquery;
  });
  if (xqueries > 0) request.columns.clear();
  QueryNotes notes(request.leaves_language_open && !expressions.empty(), request.columns,
                   options.matching.style.columns, console);
  notes.start(expressions, request.bindings, arguments.has("subscriptions"));
  if (options.matching.style.is_table()) {
    if (subscriptions.size() > 1) options.report = Report::tagged_items;
    const xpath::Observer observer(notes.observed());
    write_header(options);
  }
  const Stopwatch filtering;
  const std::clock_t cpu_before = std::clock();
  StreamFilter stream(subscriptions, options, print);
  FirstFailure failure;
  failure.attempt([&] { read_all(inputs, reader, stream, console); });
  const double seconds = filtering.seconds();
  const double cpu_seconds = static_cast<double>(std::clock() - cpu_before) / CLOCKS_PER_SEC;
  stream.drain();  // throws again if it was the filter that failed, which leaves no totals
  if (options.report == Report::counts) write_counts(subscriptions, stream, console);
  if (arguments.has("stats")) {
    console.note(index + '\n' +
                 describe_run(stream.figures(), reader.tally().documents, seconds, cpu_seconds));
  }
  failure.rethrow();
  notes.conclude(reader, stream.figures());
  return ExitStatus::success;
}

Command filter_command() {
  return {
      .name = "filter",
      .operands = "[INPUT...]",
      .most_operands = kAnyNumber,
      .description =
          "Runs standing queries over files, folders, archives or standard input (the default), "
          "in\n"
          "one pass and with no database. Each top-level element is a document, and each query is\n"
          "applied to each document alone.",
      .options = with_input_options(with_item_options(
          {{"expression", "EXPR", "an XPath or an XQuery; repeats, with ids 1, 2...", 'e', true},
           {"subscriptions", "FILE", "a line ID<TAB>EXPR or EXPR for each"},
           kXQueryOption,
           {"explain", "", "say which stream and which buffer, and read no XML"},
           {"stats", "", "report rates, automaton sizes and the peak buffer"},
           {"threads", "N", "threads that scan and match (default: the cores, up to 8)"},
           {"automaton-memory", "SIZE", "the cap on each thread's automaton (default: 64M)"},
           {"unshared", "KIND",
            "to measure: share no paths, joins, selections, groups or constructors", '\0', true},
           {"format", "FORMAT", "xml (the default), text, json, count, ids, csv or tsv"}})),
      .examples =
          "  coppice filter -e '//page[ns = 0]/title' wiki.xml.bz2\n"
          "  coppice filter -e //article --column key=@key --column title dblp.xml.gz\n"
          "  some-feed | coppice filter --subscriptions alerts.tsv --format json\n",
      .run = filter};
}

}  // namespace
}  // namespace coppice::cli

int main(int argc, char** argv) {
  namespace cli = coppice::cli;
  coppice::reuse_freed_memory();
  return cli::execute(cli::filter_command(), {argv + 1, argv + argc});
}
