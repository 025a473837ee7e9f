#include "tests/qt3/assertions.hpp"

#include <algorithm>
#include <set>

#include "base/format.hpp"
#include "tests/qt3/evaluation.hpp"
#include "xml/reader.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/library/deep_equal.hpp"
#include "xpath/xquery/library/serialization.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/syntax/grammar/scanner.hpp"
#include "xpath/xquery/syntax/parser.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::qt3 {
namespace {

using xquery::Item;
using xquery::Items;
using xquery::Sequence;
using xquery::Type;
using xquery::syntax::collapsed;

/// Writes XML in a form that is the same for the same nodes, with the same namespaces in scope.
class ComparableXml final : public xml::Handler {
 public:
  explicit ComparableXml(bool ignores_prefixes) : ignores_prefixes_(ignores_prefixes) {}

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    xquery::Namespaces in_scope = scopes_.back();
    for (const auto& [prefix, uri] : declarations) in_scope[std::string{prefix}] = uri;
    std::set<std::string> parts;
    for (const auto& [prefix, uri] : in_scope) {
      if (!ignores_prefixes_ && !uri.empty()) parts.insert(formatted("xmlns:{}={}", prefix, uri));
    }
    for (const xml::Attribute& attribute : attributes) {
      parts.insert(formatted("{}={}", comparable(attribute.name), attribute.value));
    }
    scopes_.push_back(std::move(in_scope));
    output += formatted("\1<{}\1{}\1>", comparable(name), joined_by(parts, "\1"));
  }
  void end_element() override {
    scopes_.pop_back();
    output += "\1/";
  }
  void text(std::string_view piece) override { output += piece; }
  void comment(std::string_view content) override { output += formatted("\1!{}\1", content); }
  void processing_instruction(std::string_view target, std::string_view data) override {
    output += formatted("\1?{} {}\1", target, data);
  }
  void start_document(std::string_view /*name*/) override {}
  void end_document(std::uint64_t /*source_bytes*/) override {}
  void discard_record() override {}
  void discard_document() override {}

  std::string output;

 private:
  std::string comparable(const xml::Name& name) const {
    const std::size_t start = ignores_prefixes_ ? name.qualified.find(':') + 1 : 0;
    return formatted("{} {}", name.uri, name.qualified.substr(start));
  }

  bool ignores_prefixes_;
  std::vector<xquery::Namespaces> scopes_{1};
};

std::string comparable_xml(std::string_view fragment, bool ignores_prefixes) {
  if (fragment.starts_with("<?xml ")) {
    fragment.remove_prefix(fragment.find('<', 1));
    fragment = fragment.substr(0, fragment.rfind('>') + 1);
  }
  static xml::Reader reader({});
  ComparableXml handler(ignores_prefixes);
  reader.read_text("fragment", formatted("<w>{}</w>", fragment), handler);
  return handler.output;
}

Item call_builtin(std::string_view name, const std::vector<Sequence>& arguments) {
  Items out;
  std::shared_ptr<void> memo;
  const xquery::Settings settings;
  xquery::Call call{arguments, out, settings, memo};
  xquery::builtin(xquery::find_builtin(name, arguments.size()).value()).run(call);
  return out.at(0);
}

std::string string_value(Sequence items) {
  std::vector<std::string> values;
  xquery::for_each_flattened(items, [&](const Item& item) {
    values.push_back(xquery::text_of(item.is(Type::node) ? xquery::value_of(item) : item));
  });
  return joined_by(values, " ");
}

bool is_permutation_of(const Items& one, const Items& other) {
  return std::ranges::is_permutation(one, other, [](const Item& left, const Item& right) {
    return xquery::deep_equal({&left, 1}, {&right, 1}, {});
  });
}

bool is_equal_value(const Items& actual, const Items& expected) {
  Items values;
  for (const Item& item : actual) xquery::atomize(item, values);
  if (values.size() != 1 || expected.size() != 1) return false;
  return xquery::same_value(values[0], expected[0], {}) ||
         (values[0].is(Type::untyped_atomic) &&
          xquery::compare_generally(values[0], xquery::Comparison::equal, expected[0], {}));
}

bool has_type(const Case& test, Sequence items, const std::string& type) {
  xpath::Bindings bindings{.strict_namespaces = true};
  for (const Element* binding : test.environment->all("namespace")) {
    bindings.namespaces[(*binding)["prefix"]] = (*binding)["uri"];
  }
  const xquery::Module module = xquery::parse_module("() instance of " + type, bindings);
  return xquery::is_instance(items, module.body.as<xquery::core::InstanceOf>().type);
}

bool is_boolean(const Items& items, bool value) {
  return items.size() == 1 && items[0].is(Type::boolean) && items[0].boolean() == value;
}

/// Runs the query at most once for each kind of output, and remembers the last outcome it judged.
class Judgement {
 public:
  explicit Judgement(const Case& test) : test_(test) {}

  bool holds(const Element& assertion) {
    const std::string& kind = assertion.name;
    const auto holds_for = [&](const Element& part) { return holds(part); };
    if (kind == "any-of") return std::ranges::any_of(assertion.children, holds_for);
    if (kind == "all-of") return std::ranges::all_of(assertion.children, holds_for);
    if (kind == "not") return !holds(assertion.children.at(0)) && latest_->code.empty();
    if (unmet.empty() || kind != "error") {
      unmet = formatted("{} {}{}", kind, assertion["code"], assertion.text);
    }
    const bool is_serialized = kind.find("serialization") != std::string::npos;
    const Outcome& outcome = outcome_for(is_serialized     ? Output::serialized
                                         : kind == "error" ? Output::as_declared
                                                           : Output::items);
    if (kind.ends_with("error")) {
      const std::string code = assertion["code"];
      return code == "*" ? !outcome.code.empty() && outcome.code != kNoCode : outcome.code == code;
    }
    try {
      return outcome.code.empty() && holds_of_value(assertion, outcome.items);
    } catch (const std::exception& error) {
      unmet = formatted("({}) {}", error.what(), unmet);
      return false;
    }
  }

  std::string actual() const {
    if (!latest_->code.empty()) return latest_->message.substr(0, latest_->message.find('\n'));
    std::string text;
    for (const Item& item : latest_->items) {
      text += formatted("{}(", xquery::type_name(item.type()));
      xquery::append_json(item, text);
      text += ") ";
    }
    return text.empty() ? "()" : text;
  }

  std::string unmet;

 private:
  const Outcome& outcome_for(Output output) {
    if (output == Output::as_declared && test_.query.find("option") == std::string::npos) {
      output = Output::items;
    }
    const auto [entry, is_new] = outcomes_.try_emplace(output);
    if (is_new) entry->second = evaluate(test_, output);
    latest_ = &entry->second;
    return *latest_;
  }

  static const Items& items_of(const Outcome& outcome) {
    if (!outcome.code.empty()) throw std::runtime_error(outcome.message);
    return outcome.items;
  }

  bool holds_of_value(const Element& assertion, const Items& items) const {
    const std::string& kind = assertion.name;
    const std::string expected = assertion.content();
    if (kind == "assert-empty") return items.empty();
    if (kind == "assert-true" || kind == "assert-false") {
      return is_boolean(items, kind == "assert-true");
    }
    if (kind == "assert-count") return items.size() == std::stoul(expected);
    if (kind == "assert-type") return has_type(test_, items, expected);
    if (kind == "assert") return is_boolean(items_of(evaluate_on_result(test_, expected)), true);
    if (kind == "assert-string-value") {
      const bool normalizes = assertion["normalize-space"] == "true";
      return normalizes ? collapsed(string_value(items)) == collapsed(expected)
                        : string_value(items) == expected;
    }
    if (kind == "assert-xml") {
      const bool ignores_prefixes = assertion["ignore-prefixes"] == "true";
      const Item actual = call_builtin("fn:serialize", {items});
      // Whitespace around a whole document is no part of it.
      const bool is_document =
          items.size() == 1 && actual.text().starts_with('<') && actual.text().ends_with('>');
      return comparable_xml(actual.text(), ignores_prefixes) ==
             comparable_xml(
                 is_document ? xquery::without_outer_space(expected) : std::string_view{expected},
                 ignores_prefixes);
    }
    if (kind == "serialization-matches") {
      const Items pattern{Item::of_text(expected)};
      const Items flags{Item::of_text(assertion["flags"])};
      return call_builtin("fn:matches", {items, pattern, flags}).boolean();
    }
    const Outcome other = evaluate_instead(test_, expected);
    if (kind == "assert-eq") return is_equal_value(items, items_of(other));
    if (kind == "assert-permutation") return is_permutation_of(items, items_of(other));
    return kind == "assert-deep-eq" && xquery::deep_equal(items, items_of(other), {});
  }

  const Case& test_;
  std::map<Output, Outcome> outcomes_;
  const Outcome* latest_ = nullptr;
};

std::string shortened(const std::string& text) {
  constexpr double kLongest = 300;
  return std::string{xpath::substring(collapsed(text), 1, kLongest)};
}

}  // namespace

std::string fault_of(const Case& test) {
  Judgement judgement(test);
  if (judgement.holds(*test.assertion)) return "";
  return formatted("wanted {} | got {} | from {}", shortened(judgement.unmet),
                   shortened(judgement.actual()), shortened(test.query));
}

}  // namespace coppice::qt3
