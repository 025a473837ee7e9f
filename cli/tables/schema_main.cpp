// `coppice schema`, as the program `coppice-schema`. It runs the first pass of an export, and
// prints the fields that it finds.

#include <cmath>

#include "base/allocator.hpp"
#include "base/format.hpp"
#include "cli/command_line/command.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/output/units.hpp"
#include "cli/tables/table_options.hpp"
#include "coordinator/tables/passes.hpp"
#include "table/schema_json.hpp"

namespace coppice::cli {
namespace {

using SchemaLine = std::array<std::string, 4>;  // the field, its type, its share and an example

/// Keeps an answer, and passes its notes on.
class Answer final : public coordinator::Output {
 public:
  explicit Answer(Console& console) : console_(&console) {}
  void write(std::string_view bytes) override { text_ += bytes; }
  void note(std::string_view text) override { console_->note(text); }
  bool abandoned() override { return false; }
  const std::string& text() const { return text_; }

 private:
  Console* console_;
  std::string text_;
};

std::string type_text(const table::Field& field) {
  std::string text = formatted("{}{}", field.is_list ? "list of " : "", name_of(field.type));
  if (field.type == table::Type::timestamp_utc) text += " (UTC)";
  if (field.content == table::Content::mixed) text += " (mixed)";
  if (field.content == table::Content::xml) text += " (XML)";
  return text;
}

/// Only all is 100%, and only none is 0%.
std::string share_text(std::uint64_t part, std::uint64_t whole) {
  if (part == 0 || part >= whole) return part == 0 ? "0%" : "100%";
  const double percent = 100.0 * static_cast<double>(part) / static_cast<double>(whole);
  return percent < 1 ? "<1%" : percent > 99 ? ">99%" : formatted("{}%", std::lround(percent));
}

void add_lines(const table::Schema& schema, table::FieldId parent, std::size_t depth,
               std::vector<SchemaLine>& lines) {
  for (const table::FieldId id : schema[parent].children) {
    const table::Field& field = schema[id];
    lines.push_back({std::string(2 * depth, ' ') + one_line(field.name), type_text(field),
                     share_text(field.present, schema[parent].count), one_line(field.example)});
    add_lines(schema, id, depth + 1, lines);
  }
}

void write_schema_tree(const table::Schema& schema, Console& console) {
  // One long name does not push every type off the screen.
  constexpr std::size_t kWidestName = 56;
  std::vector<SchemaLine> lines = {{"field", "type", "present", "example"}};
  add_lines(schema, table::kRecordField, 0, lines);
  std::size_t name_width = 0;
  std::size_t type_width = 0;
  for (const SchemaLine& line : lines) {
    name_width = std::max(name_width, std::min(line[0].size(), kWidestName));
    type_width = std::max(type_width, line[1].size());
  }
  console.write(formatted("{}: {}\n", one_line(schema.record),
                          format_count(schema[table::kRecordField].count, "record")));
  for (const auto& [name, type, share, example] : lines) {
    console.write(formatted("{:{}}  {:{}}  {:>7}{}{}\n", name, name_width, type, type_width, share,
                            example.empty() ? "" : "  ", example));
  }
}

ExitStatus show_schema(const Arguments& arguments, Console& console) {
  const bool as_json = wants_json(arguments);
  const coordinator::TableRequest request = read_table_request(arguments);
  table::Schema schema;
  if (arguments.operands().empty()) {
    Answer answer(console);
    connect(arguments).schema(request, answer);
    schema = table::schema_from_json(answer.text());
  } else {
    schema = describe_table(*read_files(arguments, request, {}, console), request, console);
  }
  as_json ? console.write(schema_to_json(schema)) : write_schema_tree(schema, console);
  return ExitStatus::success;
}

Command schema_command() {
  return {
      .name = "schema",
      .operands = "[INPUT...]",
      .most_operands = kAnyNumber,
      .description =
          "Shows the table that 'export' would write: each field of the records, with its type,\n"
          "the share of its parents that have it, and an example. It looks at every record. With\n"
          "inputs it needs no database, and with none it reads the database.",
      .options = with_table_options({kTextOrJsonOption}),
      .examples =
          "  coppice schema pubmed25n0001.xml.gz\n"
          "  coppice schema -c dblp --record //article --format json > article.json\n",
      .run = show_schema};
}

}  // namespace
}  // namespace coppice::cli

int main(int argc, char** argv) {
  namespace cli = coppice::cli;
  coppice::reuse_freed_memory();
  return cli::execute(cli::schema_command(), {argv + 1, argv + argc});
}
