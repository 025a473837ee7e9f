#include "cli/filter/query_notes.hpp"

#include <utility>

namespace coppice::cli {
namespace {

class ReaderVocabulary final : public xpath::Vocabulary {
 public:
  explicit ReaderVocabulary(const xml::Reader& reader) : met_(reader.names()) {
    names_.reserve(met_.size());
    for (const xml::MetName& name : met_) {
      names_.push_back(
          {name.qualified, name.uri, name.is_element, name.is_attribute, name.is_root});
    }
  }

  std::vector<xpath::OccurringName> named(std::string_view local) const override {
    std::vector<xpath::OccurringName> found;
    for (const xpath::OccurringName& name : names_) {
      if (name.local() == local) found.push_back(name);
    }
    return found;
  }
  std::vector<xpath::OccurringName> all() const override { return names_; }
  std::string_view last_resort() const override { return " in the input"; }

 private:
  std::vector<xml::MetName> met_;
  std::vector<xpath::OccurringName> names_;
};

}  // namespace

QueryNotes::QueryNotes(bool names_xquery, std::vector<xpath::Expr> columns,
                       std::vector<std::string> titles, Console& console)
    : notes_(names_xquery),
      columns_(std::move(columns)),
      titles_(std::move(titles)),
      console_(&console) {}

void QueryNotes::start(std::span<const std::string> queries, const xpath::Bindings& bindings,
                       bool standing) {
  for (const std::string& text : queries) {
    if (xpath::is_flwr(text)) {
      // The filter takes each document alone, in either language.
      notes_.check_text(
          std::get<xpath::Flwr>(queries_.emplace_back(xpath::parse_flwr(text, bindings))), false);
    } else {
      notes_.check_text(std::get<xpath::Expr>(queries_.emplace_back(xpath::parse(text, bindings))));
    }
  }
  if (standing) queries_.clear();
  print_notes();
}

void QueryNotes::conclude(const xml::Reader& reader, const worker::filter::FilterFigures& figures) {
  if (reader.tally().documents > 0 && (!queries_.empty() || !columns_.empty())) {
    const ReaderVocabulary vocabulary(reader);
    for (const auto& query : queries_) {
      std::visit(
          [&](const auto& tree) { notes_.check_names(tree, vocabulary, figures.results == 0); },
          query);
    }
    if (figures.results > 0)
      notes_.check_columns(columns_, titles_, vocabulary, figures.observed, true);
  }
  notes_.check_values(observed_ += figures.observed);
  print_notes();
}

void QueryNotes::print_notes() {
  for (const std::string& note : notes_.take()) console_->note(note);
}

}  // namespace coppice::cli
