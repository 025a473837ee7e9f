#include "cli/command_line/command.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"

namespace coppice::cli {
namespace {

/// Keeps a socket from taking the number of a standard stream that the caller closed. Writing to
/// the stand-in fails, as it would have.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

std::string help(const Command& command) {
  return formatted("Usage: coppice {} [OPTION...]{}{}\n\n{}\n\nOptions:\n{}\nExamples:\n{}",
                   command.name, command.operands.empty() ? "" : " ", command.operands,
                   command.description, describe(command.options), command.examples);
}

ExitStatus run(const Command& command, const std::vector<std::string>& words, Console& console) {
  const Arguments arguments(command.options, words);
  if (arguments.has("help")) {
    console.write(help(command));
    return ExitStatus::success;
  }
  const std::vector<std::string>& operands = arguments.operands();
  if (operands.size() < command.least_operands) {
    throw Error(ErrorCode::usage, formatted("{} needs {}", command.name, command.operands));
  }
  if (operands.size() > command.most_operands) {
    throw Error(ErrorCode::usage,
                formatted("unexpected argument '{}'", operands[command.most_operands]),
                command.most_operands > 0 ? "Put quotes around an argument that has spaces." : "");
  }
  return command.run(arguments, console);
}

}  // namespace

int report(std::string_view program, const Error& error) {
  const char* form = std::getenv("COPPICE_ERRORS");
  const bool as_json = form != nullptr && std::string_view{form} == "json";
  write_standard_error(as_json ? api::encode(error) : format_error(program, error) + '\n');
  const bool usage = error.code() == ErrorCode::usage;
  return static_cast<int>(usage ? ExitStatus::wrong_usage : ExitStatus::failure);
}

int execute(Command command, const std::vector<std::string>& words) {
  occupy_closed_streams();
  std::signal(SIGPIPE, SIG_IGN);
  command.options.push_back({"db", "DIR", "the database (default: $COPPICE_DB, else the user's)"});
  command.options.push_back({"help", "", "show this help", 'h'});

  Console console;
  ExitStatus status = ExitStatus::success;
  std::optional<Error> failure;
  const auto attempt = [&](const auto& work) {
    try {
      work();
    } catch (const std::exception& exception) {
      if (!failure) failure = as_error(exception);
    }
  };
  attempt([&] { status = run(command, words, console); });
  attempt([&] { console.flush(); });
  if (!failure) return static_cast<int>(status);
  if (failure->code() == ErrorCode::usage && failure->hint().empty()) {
    failure = Error(ErrorCode::usage, failure->what(),
                    formatted("See 'coppice {} --help'.", command.name));
  }
  return report("coppice", *failure);
}

}  // namespace coppice::cli
