// `coppice export`, as the program `coppice-export`. It has the XML reader, the query operators and
// the Parquet writer, so that it can work on files with no database.

#include <unistd.h>

#include <csignal>

#include "base/allocator.hpp"
#include "base/format.hpp"
#include "base/small_file.hpp"
#include "base/stopwatch.hpp"
#include "cli/command_line/command.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/output/progress_bar.hpp"
#include "cli/output/units.hpp"
#include "cli/output/whole_file.hpp"
#include "cli/tables/table_options.hpp"
#include "coordinator/tables/passes.hpp"

namespace coppice::cli {
namespace {

/// Where the table goes: a file that appears only when it is whole, or standard output.
class TableOutput final : public coordinator::Output {
 public:
  TableOutput(const std::string& name, Console& console) : console_(&console) {
    if (name != "-") file_.emplace(name, "the table", WholeFile::Readers::usual);
  }

  /// Counts the bytes on a progress line, for work whose own progress is not known here.
  void show_progress() {
    if (file_) bar_.emplace(0, "writing");
  }

  std::filesystem::path folder() const { return file_ ? file_->folder() : ""; }

  void write(std::string_view bytes) override {
    file_ ? file_->write(bytes) : console_->write(bytes);
    if (bar_) bar_->advance(bytes.size());
  }

  void note(std::string_view text) override {
    if (bar_) bar_->erase();
    console_->note(text);
  }

  bool abandoned() override { return false; }

  /// Returns the size of the file, if it is one.
  std::optional<std::uint64_t> finish() {
    bar_.reset();
    return file_ ? std::optional(file_->finish()) : std::nullopt;
  }

 private:
  Console* console_;
  std::optional<WholeFile> file_;
  std::optional<ProgressBar> bar_;
};

table::Format format_for(const Arguments& arguments, const std::filesystem::path& output) {
  if (arguments.has("format")) {
    return static_cast<table::Format>(arguments.choice("format", table::kFormatNames));
  }
  std::string extension = output.extension();
  for (char& letter : extension) letter = static_cast<char>(std::tolower(letter & 0xFF));
  for (std::size_t i = 0; i < table::kFormatNames.size(); ++i) {
    if (extension == formatted(".{}", table::kFormatNames[i])) return static_cast<table::Format>(i);
  }
  throw Error(ErrorCode::usage,
              formatted("'{}' does not say which format to write", output.string()),
              "End the name with .parquet, .jsonl or .csv, or give --format.");
}

void check_output(const Arguments& arguments, const std::string& output, table::Format format) {
  if (output == "-" && format == table::Format::parquet && ::isatty(STDOUT_FILENO) != 0) {
    throw Error(ErrorCode::usage, "Parquet is not for the terminal", "Name a file, or use a pipe.");
  }
  for (const std::string& input : arguments.operands()) {
    std::error_code absent;
    if (output == "-" || !std::filesystem::equivalent(input, output, absent)) continue;
    throw Error(ErrorCode::usage, formatted("{} is both an input and the output", output));
  }
}

std::string read_schema_file(const std::string& path) {
  std::optional<std::string> text = read_small_file(path);
  if (!text) {
    throw Error(ErrorCode::not_found, formatted("cannot read the schema {}", path),
                "Make one with 'coppice schema --format json'.");
  }
  return *std::move(text);
}

ExitStatus export_table(const Arguments& arguments, Console& console) {
  const Stopwatch watch;
  const std::optional<std::string> name = arguments.path("output");
  if (!name) throw Error(ErrorCode::usage, "export needs -o FILE, or -o - for standard output");
  coordinator::TableRequest request = read_table_request(arguments);
  request.format = format_for(arguments, *name);
  if (const auto path = arguments.path("schema")) request.schema = read_schema_file(*path);
  check_output(arguments, *name, request.format);

  // A limit on the size of files then fails a write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  TableOutput output(*name, console);
  if (arguments.operands().empty()) {
    api::RemoteDatabase database = connect(arguments);
    output.show_progress();
    database.export_table(request, output);
  } else {
    write_table(*read_files(arguments, request, output.folder(), console), request, output);
  }
  if (const std::optional<std::uint64_t> bytes = output.finish()) {
    console.note(formatted("Wrote {} ({}) in {:.2f} s.", one_line(*name), format_size(*bytes),
                           watch.seconds()));
  }
  return ExitStatus::success;
}

Command export_command() {
  return {
      .name = "export",
      .operands = "[INPUT...]",
      .most_operands = kAnyNumber,
      .description =
          "Writes records as a table in Parquet, JSON Lines or CSV, with fields and types "
          "inferred\n"
          "from all of them. With inputs it needs no database, and with none it reads the "
          "database.\n"
          "The file appears only when it is whole.",
      .options = with_table_options(
          {{"output", "FILE", "the file to write, or - for standard output", 'o'},
           {"format", "NAME", "parquet, jsonl or csv (default: the file's extension)"},
           {"schema", "FILE", "use what 'schema --format json' printed, and infer nothing"},
           {"separator", "TEXT", "in CSV, between the values of a list (default: |)"},
           {"raw", "", "in CSV, leave cells that a spreadsheet would run as formulas"}}),
      .examples =
          "  coppice export pubmed25n0001.xml.gz -o articles.parquet\n"
          "  coppice export dblp.xml.gz --record //article --column title --column year -o a.csv\n"
          "  coppice export -c feeds --source -o - --format jsonl\n",
      .run = export_table};
}

}  // namespace
}  // namespace coppice::cli

int main(int argc, char** argv) {
  namespace cli = coppice::cli;
  coppice::reuse_freed_memory();
  return cli::execute(cli::export_command(), {argv + 1, argv + argc});
}
