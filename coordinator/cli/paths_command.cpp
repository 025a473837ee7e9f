#include <fmt/format.h>

#include <algorithm>

#include "coordinator/cli/commands.hpp"
#include "coordinator/cli/database_access.hpp"
#include "coordinator/http/json_codec.hpp"

namespace coppice::coordinator::cli {
namespace {

/// Deeper levels are numbered instead of indented, which keeps the tree's size linear.
constexpr std::uint32_t kDeepestIndent = 40;
/// One long name does not push every count off the screen.
constexpr std::size_t kWidestLabel = 56;

std::string label_of(const PathCount& path) {
  std::string label(std::size_t{2} * std::min(path.depth, kDeepestIndent), ' ');
  if (path.depth > kDeepestIndent) label += fmt::format("[{}] ", path.depth);
  return label + path.name;
}

void write_tree(const std::vector<PathCount>& paths, Console& console) {
  std::size_t label_width = 0;
  std::size_t count_width = 0;
  for (const PathCount& path : paths) {
    label_width = std::max(label_width, std::min(label_of(path).size(), kWidestLabel));
    count_width = std::max(count_width, fmt::formatted_size("{}", path.count));
  }
  for (const PathCount& path : paths) {
    console.write(fmt::format("{:{}}  {:{}}{}{}\n", label_of(path), label_width, path.count,
                              count_width, path.sample.empty() ? "" : "  ", one_line(path.sample)));
  }
}

void write_json(const std::vector<PathCount>& paths, Console& console) {
  std::string full;
  std::vector<std::size_t> step_starts;  // in `full`, by depth
  for (const PathCount& path : paths) {
    step_starts.resize(path.depth + 1, full.size());
    full.resize(step_starts.back());
    full += '/' + path.name;
    console.write(fmt::format("{{\"path\":{},\"count\":{},\"sample\":{}}}\n",
                              http::json_string(full), path.count, http::json_string(path.sample)));
  }
}

ExitStatus paths(const Arguments& arguments, Console& console) {
  const auto write = wants_json(arguments) ? write_json : write_tree;
  const auto collection = arguments.text("collection");
  write(connect(arguments).paths(collection), console);
  return ExitStatus::success;
}

}  // namespace

Command paths_command() {
  return {.name = "paths",
          .description =
              "Shows what the documents hold: every path of elements and attributes, with its\n"
              "count and a sample value. Text is a tree; JSON has a line for each full path.",
          .options = {kCollectionOption, kTextOrJsonOption},
          .examples =
              "  coppice paths\n"
              "  coppice paths -c papers --format json\n",
          .run = paths};
}

}  // namespace coppice::coordinator::cli
