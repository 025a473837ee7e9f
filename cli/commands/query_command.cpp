// query and explain.

#include <future>

#include "api/protocol/database_messages.hpp"
#include "base/format.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/command_line/item_options.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/query_file.hpp"

namespace coppice::cli {
namespace {

using worker::Format;

constexpr std::uint64_t kMostJobs = 256;

/// The options that shape a `Query`, followed by `more`.
std::vector<Option> query_options(std::initializer_list<Option> more) {
  std::vector<Option> options =
      with_item_options({kCollectionOption,
                         {"format", "FORMAT", "xml (the default), text, json, count, csv or tsv"}});
  options.insert(
      options.end(),
      {kXQueryOption,
       {"limit", "N", "stop after N items"},
       {"timeout", "SECONDS", "cancel a query that takes longer"},
       {"per-doc", "", "evaluate once for each document"},
       {"algorithm", "NAME", "auto (the default), twigstack, steps or pipeline"},
       {"ship", "auto|on|off", "send windows of streams to idle workers (default: auto)"},
       {"window-size", "N", "nodes of the largest stream in a window (default: 1000)"},
       {"tuples", "", "every full match of a twig, a column per query node"}});
  options.insert(options.end(), more);
  return options;
}

/// `usage` is the complaint unless exactly one query, or one file of them, is given.
coordinator::Query read_query(const Arguments& arguments, const std::string& usage) {
  coordinator::Query query{
      .collection = arguments.text("collection"),
      .per_document = arguments.has("per-doc"),
      .tuples = arguments.has("tuples"),
      .algorithm =
          static_cast<plan::Algorithm>(arguments.choice("algorithm", api::kAlgorithmNames)),
      .shipping = static_cast<plan::Shipping>(arguments.choice("ship", api::kShippingNames)),
      .limit = arguments.number("limit", 0),
      .timeout_seconds = arguments.seconds("timeout")};
  query.window_size = arguments.number("window-size", 1, UINT32_MAX).value_or(query.window_size);
  const std::size_t sources = arguments.operands().size() + (arguments.has("xquery") ? 1 : 0) +
                              (arguments.has("file") ? 1 : 0);
  if (sources != 1) throw Error(ErrorCode::usage, usage);
  query.xpath = arguments.operands().empty()
                    ? read_xquery_file(arguments).value_or("")
                    : require_utf8(arguments.operands().front(), "the query");
  query.format = static_cast<Format>(arguments.choice("format", api::kFormatNames));
  read_item_options(arguments, query);
  return query;
}

/// Runs a query that has a timeout. The cluster enforces it, but its error may be stuck behind
/// output that nobody reads. So if the command outlasts the timeout by much, the process ends, and
/// that cancels the query.
void query_in_time(const coordinator::Query& query, api::RemoteDatabase database,
                   Console& console) {
  constexpr std::chrono::milliseconds kGrace{500};
  database.cluster_state();  // a start of the cluster does not count
  std::future<void> done = std::async(std::launch::async, [&] {
    database.query(query, console);
    console.flush();
  });
  const std::chrono::duration<double> timeout(*query.timeout_seconds);
  if (done.wait_for(timeout + kGrace) == std::future_status::timeout) {
    std::_Exit(report("coppice", Error(ErrorCode::cancelled,
                                       formatted("the query timed out after {} s", timeout.count()),
                                       "Raise --timeout, which also counts the time that the "
                                       "output waits to be read.")));
  }
  done.get();
}

ExitStatus query(const Arguments& arguments, Console& console) {
  const coordinator::Query query =
      read_query(arguments, "query takes either an XPATH or --file FILE or --xquery FILE");
  const auto file = arguments.path("file");
  const auto jobs = arguments.number("jobs", 1, kMostJobs);
  if (file) {
    const auto folder = cluster_config::DatabaseFolder::open(database_path(arguments));
    const bool all_ran = run_query_file(*file, query, jobs.value_or(1), folder, console);
    return all_ran ? ExitStatus::success : ExitStatus::failure;
  }
  if (jobs) throw Error(ErrorCode::usage, "--jobs needs --file");
  if (query.timeout_seconds) {
    query_in_time(query, connect(arguments), console);
  } else {
    connect(arguments).query(query, console);
  }
  return ExitStatus::success;
}

ExitStatus explain(const Arguments& arguments, Console& console) {
  const coordinator::Query query =
      read_query(arguments, "explain needs XPATH, or else --xquery FILE");
  connect(arguments).explain(query, arguments.has("analyze"), console, arguments.has("json"));
  return ExitStatus::success;
}

}  // namespace

Command query_command() {
  return {
      .name = "query",
      .operands = "XPATH",
      .most_operands = 1,
      .description =
          "Evaluates XPath 1.0 or XQuery 3.1 over all the documents, and prints the items.\n"
          "Names match as the files write them, so //title needs no namespace.",
      .options = query_options({{"file", "FILE", "run a query per line; - is standard input"},
                                {"jobs", "N", "with --file, run N at once (default: 1)"}}),
      .examples =
          "  coppice query '//article[year >= 2020]/title'\n"
          "  coppice query '//article[author = $who]' --var who=Knuth --format count\n"
          "  coppice query '//article' --format csv --column key=@key --column title\n"
          "  coppice query 'for $a in //article group by $y := $a/year return [$y, count($a)]'\n"
          "  coppice query --file queries.txt --jobs 4 --format json\n",
      .run = query};
}

Command explain_command() {
  return {.name = "explain",
          .operands = "XPATH",
          .most_operands = 1,
          .description =
              "Shows how a query would run: its plan class, operators, estimates and\n"
              "workers.",
          .options = query_options({{"analyze", "", "run it too, and add actual sizes and times"},
                                    {"json", "", "print the plan as a tree in JSON"}}),
          .examples =
              "  coppice explain '//person[name]/emailaddress'\n"
              "  coppice explain '//item[.//keyword]' --algorithm twigstack --analyze\n",
          .run = explain};
}

}  // namespace coppice::cli
