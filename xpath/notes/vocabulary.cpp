#include "xpath/notes/vocabulary.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/nearest.hpp"

namespace coppice::xpath {
namespace {

bool is_of_kind(const Step& step, const OccurringName& name) {
  return step.axis == Axis::attribute ? name.is_attribute : name.is_element;
}

std::string hint_for(const Step& step, const std::vector<OccurringName>& namesakes,
                     const Vocabulary& vocabulary) {
  for (const OccurringName& name : namesakes) {
    if (!is_of_kind(step, name)) {
      if (name.is_attribute) return formatted("; did you mean '@{}'?", name.qualified);
    } else if (step.test.kind != NodeTest::Kind::expanded_name) {
      return formatted("; did you mean '{}'?", name.qualified);
    } else if (name.uri.value_or("").empty()) {
      return formatted("; '{}' is in no namespace", name.qualified);
    } else {
      return formatted("; '{}' is in the namespace {}, which --ns can bind", name.qualified,
                       *name.uri);
    }
  }
  std::vector<std::string> names;
  for (const OccurringName& name : vocabulary.all()) {
    if (is_of_kind(step, name)) names.emplace_back(name.qualified);
  }
  const std::optional<std::string> close = nearest(to_string(step.test), names);
  return close ? formatted("; did you mean '{}'?", *close) : std::string(vocabulary.last_resort());
}

}  // namespace

bool tests_name(const Step& step) {
  using enum NodeTest::Kind;
  const NodeTest::Kind kind = step.test.kind;
  return (kind == written_name || kind == expanded_name || kind == local_name) &&
         step.axis != Axis::namespace_ && step.test.prefix != "xml";
}

bool selects(const Step& step, const OccurringName& name) {
  const NodeTest& test = step.test;
  if (!is_of_kind(step, name) || name.local() != test.local) return false;
  if (test.kind == NodeTest::Kind::expanded_name) return !name.uri || *name.uri == test.uri;
  if (test.kind != NodeTest::Kind::written_name) return true;
  const std::size_t colon = name.qualified.find(':');
  return name.qualified.substr(0, colon == std::string_view::npos ? 0 : colon) == test.prefix;
}

std::optional<std::string> missing_name(const Step& step, const Vocabulary& vocabulary) {
  const std::vector<OccurringName> namesakes = vocabulary.named(step.test.local);
  if (std::ranges::any_of(namesakes,
                          [&](const OccurringName& name) { return selects(step, name); })) {
    return std::nullopt;
  }
  return formatted("no {} named '{}' occurs{}",
                   step.axis == Axis::attribute ? "attribute" : "element", to_string(step.test),
                   hint_for(step, namesakes, vocabulary));
}

}  // namespace coppice::xpath
