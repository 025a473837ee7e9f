// What a command is, and the frame that runs one: parsing, `--help`, errors and the exit status.
// The `main` of each program ends in `execute`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/command_line/arguments.hpp"
#include "cli/output/console.hpp"

namespace coppice::cli {

enum class ExitStatus : std::uint8_t { success = 0, failure = 1, wrong_usage = 2 };

constexpr std::size_t kAnyNumber = SIZE_MAX;

/// A command of `coppice`: its help, what it accepts, and what it does.
struct Command {
  std::string_view name;
  std::string_view operands;  // as the usage line shows them
  std::size_t least_operands = 0;
  std::size_t most_operands = 0;
  std::string_view description;
  std::vector<Option> options;  // every command also takes --db and --help
  std::string_view examples;
  ExitStatus (*run)(const Arguments&, Console&) = nullptr;
};

/// Runs a command on the words that follow its name, reports any error, and returns the process's
/// exit status.
int execute(Command command, const std::vector<std::string>& words);

/// Writes the error to standard error, and returns the exit status that fits it. With
/// `COPPICE_ERRORS=json` it is a line of the API's JSON, from which a program can take its code.
int report(std::string_view program, const Error& error);

}  // namespace coppice::cli
