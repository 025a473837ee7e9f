// A query with its options, and the interface to which its answer is written. The commands and the
// API fill these in, and coordinator/run acts on them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plan/algorithm.hpp"
#include "plan/shipping.hpp"
#include "worker/output/format.hpp"
#include "xpath/language.hpp"

namespace coppice::coordinator {

struct Column {
  std::string name;
  std::string xpath;  // relative to the item
};

/// A query and all that shapes its answer.
struct Query {
  std::string xpath;
  std::optional<std::string> collection;  // all collections if absent
  std::map<std::string, std::string> namespaces;
  std::map<std::string, std::string> variables;
  bool strict_namespaces = false;
  bool per_document = false;
  bool tuples = false;
  plan::Algorithm algorithm = plan::Algorithm::automatic;
  plan::Shipping shipping = plan::Shipping::automatic;
  std::uint32_t window_size = 1000;  // nodes of the largest stream; at least 1
  std::optional<std::uint64_t> limit;
  std::optional<double> timeout_seconds;

  worker::Format format = worker::Format::xml;
  std::vector<Column> columns;
  std::string separator = "|";  // between several matches in one cell
  bool raw_cells = false;       // leave text that a spreadsheet would run as a formula
  bool nul_terminated = false;  // end xml and text items with NUL instead of a newline
  /// The query's line in a file of queries. JSON lines and counts are tagged with it.
  std::optional<std::uint64_t> line;

  xpath::Language language = xpath::Language::automatic;

  xpath::Bindings bindings() const { return {namespaces, variables, strict_namespaces}; }
  std::vector<std::string> column_texts() const {
    std::vector<std::string> texts;
    texts.reserve(columns.size());
    for (const Column& column : columns) texts.push_back(column.xpath);
    return texts;
  }
  /// Whether it is to run as XQuery, whether that was asked for or follows from its text.
  bool is_xquery() const {
    if (tuples && language == xpath::Language::automatic) return false;
    return settle_language(language, xpath, column_texts(), bindings()) == xpath::Language::xquery;
  }
  /// Whether the user has chosen no language, so that a note may name `--lang xquery`.
  bool leaves_language_open() const { return language == xpath::Language::automatic; }
};

/// Where an answer goes. `write` may block, which holds the query back, or throw, which ends it.
class Output {
 public:
  virtual ~Output() = default;

  virtual void write(std::string_view bytes) = 0;
  /// A remark for the user that is no part of the answer.
  virtual void note(std::string_view text) = 0;
  /// Polled while a query waits for workers: true once nobody wants the answer.
  virtual bool abandoned() = 0;
};

/// Passes the bytes on as they come, and drops the notes.
class Forwarder final : public Output {
 public:
  explicit Forwarder(std::function<void(std::string_view)> take) : take_(std::move(take)) {}

  void write(std::string_view bytes) override { take_(bytes); }
  void note(std::string_view /*text*/) override {}
  bool abandoned() override { return false; }

 private:
  std::function<void(std::string_view)> take_;
};

/// For work that is run only for what it measures. `check` may throw to end it.
class NoOutput final : public Output {
 public:
  NoOutput() = default;
  explicit NoOutput(std::function<void()> check) : check_(std::move(check)) {}

  void write(std::string_view /*bytes*/) override {}
  void note(std::string_view /*text*/) override {}
  bool abandoned() override {
    if (check_) check_();
    return false;
  }

 private:
  std::function<void()> check_;
};

}  // namespace coppice::coordinator
