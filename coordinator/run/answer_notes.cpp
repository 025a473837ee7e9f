#include "coordinator/run/answer_notes.hpp"

#include "xpath/notes/notes.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator {
namespace {

class SummaryVocabulary final : public xpath::Vocabulary {
 public:
  explicit SummaryVocabulary(const storage::Summary& summary) : summary_(summary) {}

  std::vector<xpath::OccurringName> named(std::string_view local) const override {
    std::vector<xpath::OccurringName> names;
    for (const storage::ClassId id : summary_.named(local)) add(id, names);
    return names;
  }
  std::vector<xpath::OccurringName> all() const override {
    std::vector<xpath::OccurringName> names;
    for (storage::ClassId id = 0; id < summary_.classes.size(); ++id) add(id, names);
    return names;
  }
  std::string_view last_resort() const override { return "; `coppice paths` shows those that do"; }

 private:
  void add(storage::ClassId id, std::vector<xpath::OccurringName>& names) const {
    const storage::NodeKind kind = summary_.classes[id].kind;
    const bool is_element = kind == storage::NodeKind::element;
    if (!is_element && kind != storage::NodeKind::attribute) return;
    const storage::NodeName& name = summary_.name_of(id);
    const bool may_be_root = is_element && (!summary_.by_path || summary_.paths.parent[id] == 0);
    // One name may lie on hundreds of paths.
    if (!names.empty() && names.back().qualified.data() == name.qualified.data() &&
        names.back().is_element == is_element && !may_be_root) {
      return;
    }
    names.push_back({name.qualified, name.uri, is_element, !is_element, may_be_root});
  }

  const storage::Summary& summary_;
};

}  // namespace

std::vector<std::string> answer_notes(const Query& query, const xpath::Flwr* flwr,
                                      const Corpus& corpus, const AnswerFacts& facts) {
  if (corpus.empty() || query.limit == 0) return {};
  xpath::Notes notes(query.leaves_language_open());
  const SummaryVocabulary vocabulary(corpus.summary);
  const xpath::Bindings bindings = query.bindings();
  if (flwr != nullptr) {
    notes.check_text(*flwr, !query.per_document &&
                                corpus.state->collections.at(corpus.collection).documents > 1);
    notes.check_names(*flwr, vocabulary, facts.found_nothing);
  } else {
    const xpath::Expr expr = xpath::parse(query.xpath, bindings);
    notes.check_text(expr);
    notes.check_names(expr, vocabulary, facts.found_nothing);
  }
  if (facts.items > 0 && query.format != worker::Format::count && facts.has_rows) {
    std::vector<xpath::Expr> columns;
    std::vector<std::string> titles;
    for (const Column& column : query.columns) {
      columns.push_back(xpath::parse(column.xpath, bindings));
      titles.push_back(column.name);
    }
    notes.check_columns(columns, titles, vocabulary, facts.observed, facts.items != query.limit);
  }
  notes.check_values(facts.observed);
  return notes.take();
}

std::vector<std::string> missing_names(const plan::Plan& plan, const storage::Summary& summary) {
  xpath::Expr path{.kind = xpath::Expr::Kind::path, .operands = {xpath::Expr()}};
  for (const plan::Op& op : plan.ops) {
    const plan::Step* const step = op.step();
    if (step == nullptr || step->principal == storage::NodeKind::namespace_) continue;
    const bool is_attribute = step->principal == storage::NodeKind::attribute;
    path.steps.push_back({is_attribute ? xpath::Axis::attribute : xpath::Axis::child, step->test});
  }
  xpath::Notes notes(false);
  notes.check_names(path, SummaryVocabulary(summary), true);
  return notes.take();
}

}  // namespace coppice::coordinator
