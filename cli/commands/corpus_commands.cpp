// list, get, remove and collections.

#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/units.hpp"

namespace coppice::cli {
namespace {

std::string document_name(const std::string& operand) {
  return require_utf8(operand, "the document's name");
}

ExitStatus list(const Arguments& arguments, Console& console) {
  const auto collection = arguments.text("collection");
  const char terminator = arguments.has("null") ? '\0' : '\n';
  constexpr std::size_t kBytesPerWrite = std::size_t{64} << 10;
  std::string lines;
  connect(arguments).list(collection, [&](std::string_view name) {
    lines.append(name).push_back(terminator);
    if (lines.size() >= kBytesPerWrite) console.write(std::exchange(lines, {}));
  });
  console.write(lines);
  return ExitStatus::success;
}

ExitStatus get(const Arguments& arguments, Console& console) {
  const auto collection = arguments.text("collection");
  const std::string name = document_name(arguments.operands().front());
  connect(arguments).get(collection, name, console);
  return ExitStatus::success;
}

ExitStatus remove(const Arguments& arguments, Console& console) {
  const auto collection = arguments.text("collection");
  std::vector<std::string> names;
  for (const std::string& operand : arguments.operands()) names.push_back(document_name(operand));
  const bool all = arguments.has("all");
  const std::optional<std::string> before = arguments.text("before");
  if (all || before ? !collection || !names.empty() || (all && before) : names.empty()) {
    throw Error(
        ErrorCode::usage,
        "remove takes either names of documents, or -c NAME --all, or -c NAME --before TIME");
  }
  if (before) api::time_of(*before);
  api::RemoteDatabase database = connect(arguments);
  const std::uint64_t removed = before ? database.remove_before(*collection, *before)
                                : all  ? database.remove_collection(*collection)
                                       : database.remove(collection, names);
  console.note(formatted("Removed {}.", format_count(removed, "document")));
  return ExitStatus::success;
}

ExitStatus collections(const Arguments& arguments, Console& console) {
  const bool json = wants_json(arguments);
  for (const coordinator::CollectionStatus& collection : connect(arguments).collections()) {
    console.write(json ? api::encode(collection)
                       : formatted("{}\t{}\t{}\n", collection.name,
                                   format_count(collection.documents, "document"),
                                   format_size(collection.source_bytes)));
  }
  return ExitStatus::success;
}

}  // namespace

Command list_command() {
  return {.name = "list",
          .description = "Prints the names of the documents, one a line, in load order.",
          .options = {kCollectionOption, {"null", "", "end each name with NUL", '0'}},
          .examples =
              "  coppice list\n"
              "  coppice list -c drafts -0 | xargs -0 coppice remove -c drafts --\n",
          .run = list};
}

Command get_command() {
  return {.name = "get",
          .operands = "NAME",
          .least_operands = 1,
          .most_operands = 1,
          .description = "Prints a document as XML, in UTF-8.",
          .options = {kCollectionOption},
          .examples =
              "  coppice get papers/joins.xml\n"
              "  coppice get -c archive 'dump.zip/2024.xml#2' > copy.xml\n",
          .run = get};
}

Command remove_command() {
  return {.name = "remove",
          .operands = "NAME...",
          .most_operands = kAnyNumber,
          .description =
              "Removes documents, or a whole collection. If a name is unknown, nothing\n"
              "is removed.",
          .options = {kCollectionOption,
                      {"all", "", "remove the collection that -c names"},
                      {"before", "TIME",
                       "remove what arrived in it before this date or time (UTC by default)"}},
          .examples =
              "  coppice remove papers/joins.xml papers/twigs.xml\n"
              "  coppice remove -c drafts --all\n"
              "  coppice remove -c orders --before 2026-03-01\n",
          .run = remove};
}

Command collections_command() {
  return {.name = "collections",
          .description = "Prints each collection with its number of documents and their size.",
          .options = {kTextOrJsonOption},
          .examples =
              "  coppice collections\n"
              "  coppice collections --format json\n",
          .run = collections};
}

}  // namespace coppice::cli
