// Runs the `console` blocks of the manual's pages, and compares what they print.

#include <gtest/gtest.h>

#include <fstream>

#include "tests/cli/scratch_database.hpp"

namespace coppice::end_to_end {
namespace {

struct Example {
  std::string command;
  std::string output;
};

std::vector<Example> examples_in(const std::filesystem::path& page) {
  std::vector<Example> examples;
  std::ifstream file(page);
  bool inside = false;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("```")) {
      inside = line == "```console";
    } else if (inside && line.starts_with("$ ")) {
      examples.push_back({line.substr(2)});
    } else if (inside) {
      examples.back().output += line + '\n';
    }
  }
  return examples;
}

TEST(Manual, ExamplesPrintWhatTheyShow) {
  const std::filesystem::path source = COPPICE_SOURCE;
  const ScratchDatabase database;
  std::filesystem::create_directory_symlink(source / "examples", database.folder() / "examples");
  for (const char* page : {"README.md", "docs/queries.md", "docs/tables.md", "docs/walkthrough.md",
                           "docs/records.md"}) {
    const std::vector<Example> examples = examples_in(source / page);
    ASSERT_FALSE(examples.empty()) << page;
    for (const Example& example : examples) {
      const Words shell = {"/bin/bash",
                           "-o",
                           "pipefail",
                           "-c",
                           "PATH=$0:$PATH; " + example.command,
                           built_program("coppice").parent_path()};
      const Outcome outcome =
          Program(shell, database.folder(), "COPPICE_DB=" + database.path().string(), {}).wait();
      EXPECT_EQ(outcome.status, 0) << example.command << '\n' << outcome;
      EXPECT_EQ(outcome.out, example.output) << example.command;
      const bool only_asks = example.command.starts_with("coppice query") ||
                             example.command.starts_with("coppice filter");
      EXPECT_TRUE(!only_asks || outcome.err.empty())
          << "an ordinary query has a note: " << example.command << '\n'
          << outcome;
    }
  }
}

}  // namespace
}  // namespace coppice::end_to_end
