// The `coppice` program. It is a client of the cluster's HTTP API, and links neither the engine nor
// the XML reader, so that a warm query costs little more than starting a process.

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/format.hpp"
#include "base/nearest.hpp"
#include "base/subprocess.hpp"
#include "cli/commands/broker_commands.hpp"
#include "cli/commands/commands.hpp"
#include "cli/ui/ui_command.hpp"

namespace coppice::cli {
namespace {

struct Entry {
  std::string_view name;
  std::string_view summary;
  Command (*define)();  // null if the command is the program `coppice-NAME` beside this one
};

constexpr auto kCommands = std::to_array<Entry>({
    {"load", "add files, folders and archives", nullptr},
    {"paths", "show what the documents hold", paths_command},
    {"query", "evaluate XPath", query_command},
    {"explain", "show how a query runs", explain_command},
    {"shell", "try queries at a prompt", nullptr},
    {"schema", "show the fields and types of the records", nullptr},
    {"export", "write records as Parquet, JSON Lines or CSV", nullptr},
    {"ui", "explore the data in a browser", ui_command},
    {"filter", "run standing queries over a stream, with no database", nullptr},
    {"subscribe", "add standing queries to the broker", subscribe_command},
    {"unsubscribe", "remove subscriptions", unsubscribe_command},
    {"subscriptions", "list the subscriptions", subscriptions_command},
    {"publish", "send messages through the broker", nullptr},
    {"listen", "print the broker's deliveries", listen_command},
    {"broker", "show the broker's state, and set its retention", broker_command},
    {"list", "name the documents", list_command},
    {"get", "print a document", get_command},
    {"remove", "remove documents or a collection", remove_command},
    {"retain", "keep a collection within an age or a size", retain_command},
    {"collections", "name the collections", collections_command},
    {"start", "start the cluster", start_command},
    {"stop", "stop the cluster", stop_command},
    {"status", "show the database's size and workers", status_command},
    {"token", "add, list and revoke the tokens of network clients", token_command},
    {"workload", "add or show the queries that placement serves", workload_command},
    {"placement", "show which worker holds what, and why", placement_command},
    {"rebalance", "place the data to suit the workload", rebalance_command},
    {"resize", "change the number of workers", resize_command},
    {"check", "verify every block and the catalog", check_command},
    {"repair", "restore missing and damaged replicas", repair_command},
    {"upgrade", "rewrite the segments of an older format", upgrade_command},
    {"backup", "write the whole database to one file", backup_command},
    {"restore", "make a new database from a backup", restore_command},
    {"generate", "make sample documents and queries", nullptr},
    {"experiment", "measure placements and speed-up", nullptr},
});

std::string overview() {
  std::string text =
      "Usage: coppice COMMAND [OPTION...] [ARGUMENT...]\n\n"
      "Coppice is a parallel XML database.\n\nCommands:\n";
  for (const Entry& entry : kCommands) text += formatted("  {:15}{}\n", entry.name, entry.summary);
  return text +
         "\nExamples:\n"
         "  coppice load dblp.xml.gz papers/\n"
         "  coppice paths\n"
         "  coppice query '//article[year >= 2020]/title'\n\n"
         "'coppice COMMAND --help' describes a command, and 'coppice --version' names this "
         "release.\n"
         "Every command takes --db DIR. The default is $COPPICE_DB, else coppice/ in the user's\n"
         "XDG data folder.\n";
}

Error unknown_command(const std::string& word) {
  std::vector<std::string> names = {"help", "--help", "--version"};
  for (const Entry& entry : kCommands) names.emplace_back(entry.name);
  const char* otherwise =
      word.starts_with('-') ? "Options follow the command." : "See 'coppice --help'.";
  return {ErrorCode::usage, formatted("unknown command '{}'", word),
          suggestion(word, names, otherwise)};
}

int dispatch(std::vector<std::string> words) {
  if (words.empty()) {
    write_standard_error(overview());
    return static_cast<int>(ExitStatus::wrong_usage);
  }
  if (words[0] == "--version") {
    print("coppice " COPPICE_VERSION "\n");
    return EXIT_SUCCESS;
  }
  if (words[0] == "help" || words[0] == "--help" || words[0] == "-h") {
    if (words.size() == 1) {
      print(overview());
      return EXIT_SUCCESS;
    }
    words = {words[1], "--help"};
  }
  const auto* entry = std::ranges::find(kCommands, words[0], &Entry::name);
  if (entry == kCommands.end()) throw unknown_command(words[0]);
  words.erase(words.begin());
  if (entry->define != nullptr) return execute(entry->define(), words);

  std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  program.replace_filename(formatted("coppice-{}", entry->name));
  replace_process({.program = program, .arguments = words, .environment = current_environment()});
}

}  // namespace
}  // namespace coppice::cli

int main(int argc, char** argv) {
  namespace cli = coppice::cli;
  try {
    return cli::dispatch({argv + 1, argv + argc});
  } catch (const std::exception& exception) {
    return cli::report("coppice", coppice::as_error(exception));
  }
}
