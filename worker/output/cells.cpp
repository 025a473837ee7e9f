#include "worker/output/cells.hpp"

#include <array>
#include <charconv>

#include "base/escaping.hpp"
#include "base/format.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker {
namespace {

constexpr std::string_view kBlanks = " \t\r\n";

/// By `NodeKind`.
constexpr std::array<std::string_view, 8> kTypeNames = {
    "document", "element", "text", "comment", "pi", "attribute", "namespace", "namespace"};

/// Spreadsheets skip leading blanks, and then run whatever starts like a formula and is no number.
bool is_formula(std::string_view cell) {
  const std::size_t start = cell.find_first_not_of(kBlanks);
  if (start == std::string_view::npos) return false;
  const char first = cell[start];
  if (first != '+' && first != '-') return first == '=' || first == '@';
  const std::string_view digits = cell.substr(start + 1, cell.find_last_not_of(kBlanks) - start);
  if (digits.find_first_of("0123456789.") != 0) return true;
  double ignored = 0;
  const char* end = digits.data() + digits.size();
  return std::from_chars(digits.data(), end, ignored).ptr != end;
}

}  // namespace

void write_row(const Style& style, std::span<const std::string> cells, std::string& out) {
  const char delimiter = style.format == Format::tsv ? '\t' : ',';
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) out.push_back(delimiter);
    const std::size_t special =
        delimiter == ',' ? find_special<'"', ','>(cell, 0) : find_special<'"'>(cell, 0);
    // A lone empty cell is quoted, since readers skip blank lines.
    const bool quoted = special < cell.size() || (cell.empty() && cells.size() == 1);
    if (quoted) out.push_back('"');
    if (!style.raw_cells && is_formula(cell)) {
      out.push_back('\'');
      xpath::observe({.apostrophes = 1});
    }
    append_escaped<'"'>(out, cell,
                        [&](char character) { out.append(character == '"' ? 2 : 1, character); });
    if (quoted) out.push_back('"');
  }
  out.push_back('\n');
}

void begin_json_line(std::string& out, const Style& style, std::string_view document) {
  out.push_back('{');
  if (style.line != 0) out += formatted("\"query\":{},", style.line);
  if (document.empty()) return;
  append_json_string(out += "\"doc\":", document);
  out.push_back(',');
}

void append_json_value(std::string& out, xpath::Type type, std::string_view text) {
  if (type == xpath::Type::boolean ||
      (type == xpath::Type::number && text.find_first_of("NI") == std::string_view::npos)) {
    out += text;
  } else {
    append_json_string(out, text);
  }
}

void append_json_atom(std::string& out, xpath::Type type, std::string_view text) {
  out += R"("type":")";
  out += type == xpath::Type::boolean  ? "boolean"
         : type == xpath::Type::number ? "number"
                                       : "string";
  append_json_value(out += R"(","value":)", type, text);
}

void begin_json_node(std::string& out, storage::NodeKind kind, std::string_view name) {
  out.append(R"("type":")").append(kTypeNames.at(static_cast<std::size_t>(kind))).append("\",");
  if (!name.empty()) {
    out += "\"name\":";
    append_json_string(out, name);
    out.push_back(',');
  }
  out += R"("value":")";
}

}  // namespace coppice::worker
