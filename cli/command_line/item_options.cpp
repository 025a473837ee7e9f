#include "cli/command_line/item_options.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iostream>
#include "api/protocol/database_messages.hpp"
#include "base/format.hpp"

namespace coppice::cli {
namespace {

using worker::Format;

std::map<std::string, std::string> bindings(const Arguments& arguments, std::string_view option) {
  std::map<std::string, std::string> bound;
  for (const std::string& binding : arguments.texts(option)) {
    const std::size_t equals = binding.find('=');
    if (equals == 0 || equals == std::string::npos) {
      throw Error(ErrorCode::usage, formatted("--{} takes NAME=VALUE, not '{}'", option, binding));
    }
    const std::string name = binding.substr(0, equals);
    if (!bound.emplace(name, binding.substr(equals + 1)).second) {
      throw Error(ErrorCode::usage, formatted("--{} binds '{}' twice", option, name));
    }
  }
  return bound;
}

/// What precedes the first `=` is a name unless it reads as the start of an expression, as in
/// `a[b='x']`, `@x='y'`, `a!=b`, `.='x'` and `year = 2020`.
coordinator::Column parse_column(const std::string& text) {
  const std::string name = text.substr(0, text.find('='));
  const bool named = !name.empty() && name.size() < text.size() && !name.starts_with('.') &&
                     !name.ends_with(' ') && name.find("::") == std::string::npos &&
                     name.find_first_of("[(@/'\"<>!*|$+") == std::string::npos;
  coordinator::Column column = named ? coordinator::Column{name, text.substr(name.size() + 1)}
                                     : coordinator::Column{text, text};
  if (column.xpath.empty()) {
    throw Error(ErrorCode::usage, formatted("--column '{}' has no expression", text));
  }
  return column;
}

xpath::Language language_of(const Arguments& arguments) {
  if (arguments.has("lang"))
    return static_cast<xpath::Language>(arguments.choice("lang", api::kLanguageNames));
  if (arguments.has("xquery")) return xpath::Language::xquery;
  const char* named = std::getenv("COPPICE_LANG");
  if (named == nullptr || *named == '\0') return xpath::Language::automatic;
  const auto* const found = std::ranges::find(api::kLanguageNames, named);
  if (found == api::kLanguageNames.end()) {
    throw Error(ErrorCode::usage, formatted("$COPPICE_LANG is '{}'", named),
                "Set it to auto, xpath1 or xquery.");
  }
  return static_cast<xpath::Language>(found - api::kLanguageNames.begin());
}

}  // namespace

std::optional<std::string> read_xquery_file(const Arguments& arguments) {
  const std::optional<std::string> path = arguments.path("xquery");
  if (!path) return std::nullopt;
  std::ifstream file;
  if (*path != "-") file.open(*path, std::ios::binary);
  std::istream& in = *path == "-" ? std::cin : file;
  std::string text(xpath::kMaxQueryBytes + 4, '\0');
  if (in) in.read(text.data(), static_cast<std::streamsize>(text.size()));
  if (in.bad() || (!in && !in.eof())) {
    throw Error(ErrorCode::not_found,
                formatted("cannot read the query in '{}': {}", *path, std::strerror(errno)));
  }
  if (!in.eof())
    throw Error(ErrorCode::limit, formatted("the query in '{}' is longer than 1 MiB", *path),
                "Load its data, and query that.");
  text.resize(static_cast<std::size_t>(in.gcount()));
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  return require_utf8(text, formatted("the query in '{}'", *path));
}

std::vector<Option> with_item_options(std::vector<Option> options) {
  options.insert(options.end(),
                 {{"null", "", "end each xml or text item with NUL", '0'},
                  {.name = "column",
                   .value = "[NAME=]XPATH",
                   .help = "a column, relative to the item; repeats; implies csv",
                   .repeats = true},
                  {"separator", "TEXT", "between several matches in one cell (default: |)"},
                  {"raw", "", "leave cells that a spreadsheet would run as formulas"}});
  return with_name_options(std::move(options));
}

std::vector<Option> with_name_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"lang", "NAME", "auto (the default, or $COPPICE_LANG), xpath1 or xquery"},
       {.name = "ns", .value = "PREFIX=URI", .help = "bind a prefix; repeats", .repeats = true},
       {"strict-ns", "", "a name without a prefix is in no namespace"},
       {.name = "var", .value = "NAME=VALUE", .help = "bind $NAME; repeats", .repeats = true}});
  return options;
}

void read_name_options(const Arguments& arguments, coordinator::Query& query) {
  query.namespaces = bindings(arguments, "ns");
  query.variables = bindings(arguments, "var");
  query.strict_namespaces = arguments.has("strict-ns");
  query.language = language_of(arguments);
}

void read_column_options(const Arguments& arguments, coordinator::Query& query) {
  for (const std::string& text : arguments.texts("column")) {
    query.columns.push_back(parse_column(text));
  }
  query.separator = arguments.text("separator").value_or(query.separator);
  query.raw_cells = arguments.has("raw");
}

void read_item_options(const Arguments& arguments, coordinator::Query& query) {
  read_name_options(arguments, query);
  read_column_options(arguments, query);
  if (!query.columns.empty() && !arguments.has("format")) query.format = Format::csv;
  query.nul_terminated = arguments.has("null");

  const bool plain_items = query.format == Format::xml || query.format == Format::text;
  if (!query.columns.empty() && plain_items) {
    throw Error(ErrorCode::usage, "--column needs --format csv, tsv or json");
  }
  if (query.nul_terminated && !plain_items) {
    throw Error(ErrorCode::usage, "-0 needs --format xml or text");
  }
}

}  // namespace coppice::cli
