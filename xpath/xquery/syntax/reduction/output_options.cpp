#include "xpath/xquery/syntax/reduction/output_options.hpp"

#include <set>

#include "base/format.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/serializer/parameters.hpp"

namespace coppice::xquery::syntax {
namespace {

/// The option's value, in which any names of elements are expanded.
std::string option_value(const Tree& option, const Names& names) {
  const std::string& name = option.name.local;
  if (name != "cdata-section-elements" && name != "suppress-indentation") return option.text;
  std::string value;
  for (const std::string_view element : xpath::split_tokens(option.text)) {
    if (const std::optional<NameView> parts = split_qname(element)) {
      const Name written{{}, std::string{parts->prefix}, std::string{parts->local}};
      value += expanded(names.element_name({.offset = option.offset, .name = written}));
    } else {
      value += element;
    }
    value += ' ';
  }
  return value;
}

}  // namespace

std::vector<Expr> output_options(const std::vector<Tree>& declarations, const Names& names) {
  std::vector<Expr> options;
  std::set<std::string_view> seen;
  for (const Tree& option : declarations) {
    if (!option.is(Form::option) || names.resolve(option).uri != kOutputNamespace) continue;
    const std::string& name = option.name.local;
    if (!seen.insert(name).second) {
      names.refuse(option.offset, "XQST0110", formatted("the option '{}' is set twice", name),
                   "Remove one.");
    }
    if (name == "parameter-document") {
      names.refuse(option.offset, "XQST0119", "a query cannot read a parameter document",
                   "Declare each option in the prolog.");
    }
    const Items setting{Item::of_text(name), Item::of_text(option_value(option, names))};
    try {
      declared_output_parameters(setting);
    } catch (const DynamicError& error) {
      const Failure& failure = error.failure();
      names.refuse(option.offset, failure.code.local, failure.description,
                   failure.hint.empty() ? "Correct the option, or remove it." : failure.hint);
    }
    for (const Item& part : setting) {
      options.push_back(make_expr(option.offset, core::Literal{part}));
    }
  }
  return options;
}

}  // namespace coppice::xquery::syntax
