// Reduces FLWOR expressions and quantifiers.

#include <algorithm>

#include "base/format.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// Throws `code` if two of the bindings that are present have the same name.
void check_distinct(const std::vector<const Tree*>& bindings, const Names& names,
                    std::string_view code) {
  std::set<std::string> seen;
  for (const Tree* binding : bindings) {
    if (!binding->is_present() || seen.insert(expanded(names.resolve(*binding))).second) continue;
    names.refuse(binding->offset, code,
                 formatted("the clause binds ${} twice", binding->name.written()), "Rename one.");
  }
}

}  // namespace

VariableId Reducer::bind(const Tree& binding) {
  if (!binding.is_present()) return kNoVariable;
  const VariableId id = module_.add_variable(binding.name.written());
  scope_.bind(expanded(names_->resolve(binding)), id);
  may_fail_.insert(id);
  return id;
}

Expr Reducer::checked(Expr value, const Tree& binding) {
  if (!binding[0].is_present()) return value;
  return required(std::move(value), names_->sequence_type(binding[0]),
                  "$" + binding.name.written());
}

Expr Reducer::evaluates(Expr items) {
  const std::uint32_t offset = items.offset;
  return make_expr(offset, core::Compare{Comparison::greater_or_equal, false},
                   atomized(call("fn:count", exprs(std::move(items)), offset)),
                   atomized(literal(Item::of_integer(0), offset)));
}

// A `let` raises its error only where its variable is used, but a declared type is a promise that
// should hold in any case.
void Reducer::force_unused_checks(Exprs& clauses) {
  Exprs forced;
  forced.reserve(clauses.size());
  for (Expr& clause : clauses) {
    const auto* let = clause.get_if<core::Let>();
    const bool is_unused_check =
        let != nullptr && clause.operands[0].is<core::Require>() && !used_.contains(let->variable);
    const VariableId id = is_unused_check ? let->variable : kNoVariable;
    const std::uint32_t offset = clause.offset;
    forced.push_back(std::move(clause));
    if (!is_unused_check) continue;
    forced.push_back(make_expr(offset, core::Where{}, evaluates(use_of(id, offset))));
  }
  clauses = std::move(forced);
}

Expr Reducer::flwor(const Tree& tree) {
  Clauses clauses{.mark = scope_.mark()};
  for (std::size_t at = 0; at + 1 < tree.parts.size(); ++at) add_clause(tree[at], clauses);
  Expr result = reduce(tree.parts.back());
  scope_.unbind_since(clauses.mark);
  force_unused_checks(clauses.all);
  return after_clauses(std::move(clauses.all), std::move(result), tree.offset);
}

void Reducer::add_clause(const Tree& clause, Clauses& clauses) {
  switch (clause.form) {
    case Form::for_: clauses.all.push_back(for_clause(clause)); break;
    case Form::let: {
      Expr value = checked(reduce(clause[1]), clause[0]);
      clauses.all.push_back(let_clause(bind(clause[0]), std::move(value)));
      break;
    }
    case Form::where:
      clauses.all.emplace_back(core::Where{}, reduce_parts(clause), clause.offset);
      break;
    case Form::count:
      clauses.all.push_back(make_expr(clause.offset, core::Count{bind(clause[0])}));
      break;
    case Form::order_by: clauses.all.push_back(order_by(clause)); break;
    case Form::group_by: group_by(clause, clauses); break;
    default: window(clause, clauses);
  }
}

Expr Reducer::for_clause(const Tree& clause) {
  const bool allows_empty = clause.text == "allowing";
  Expr items = reduce(clause[2]);
  if (clause[0][0].is_present()) {
    SequenceType type = names_->sequence_type(clause[0][0]);
    type.allows_many = type.kind != SequenceType::Kind::empty;
    type.allows_none = type.allows_none || !allows_empty;
    items =
        required(std::move(items), std::move(type), "the items of $" + clause[0].name.written());
  }
  if (clause[1].is_present()) check_distinct({&clause[0], &clause[1]}, *names_, "XQST0089");
  const core::For loop{bind(clause[0]), bind(clause[1]), kNoVariable, allows_empty};
  may_fail_.erase(loop.item);
  may_fail_.erase(loop.position);
  return make_expr(clause.offset, loop, std::move(items));
}

Expr Reducer::order_by(const Tree& clause) {
  core::OrderBy order;
  Exprs values;
  values.reserve(clause.parts.size());
  for (const Tree& key : clause.parts) {
    values.push_back(atomized(reduce(key[0])));
    const bool empty_greatest =
        key[2].is_present() ? key[2].text == "greatest" : empty_is_greatest_;
    order.keys.push_back(
        {key[1].text == "descending", empty_greatest, collation(key[3], "XQST0076")});
  }
  return {std::move(order), std::move(values), clause.offset};
}

void Reducer::group_by(const Tree& clause, Clauses& clauses) {
  for (const Tree& key : clause.parts) {
    if (!key[1].is_present()) continue;
    Expr value = checked(atomized(reduce(key[1])), key[0]);
    clauses.all.push_back(let_clause(bind(key[0]), std::move(value)));
  }
  const std::vector<Scope::Entry> tuple = scope_.visible_since(clauses.mark);
  charge(tuple.size(), clause.offset);
  scope_.unbind_since(clauses.mark);
  std::map<std::string_view, VariableId> before;
  for (const Scope::Entry& entry : tuple) before.emplace(entry.name, entry.id);

  core::GroupBy group;
  Exprs inputs;
  std::set<VariableId> keys;
  for (const Tree& key : clause.parts) {
    const auto found = before.find(expanded(names_->resolve(key[0])));
    if (found == before.end()) {
      names_->refuse(key.offset, "XQST0094",
                     formatted("no clause before 'group by' binds ${}", key[0].name.written()),
                     formatted("Write 'group by ${} := ...'.", key[0].name.written()));
    }
    keys.insert(found->second);
    used_.insert(found->second);
    inputs.push_back(atomized(use_of(found->second, key.offset)));
    group.keys.push_back({bind(key[0]), collation(key[2], "XQST0076")});
  }
  for (const Scope::Entry& entry : tuple) {
    if (keys.contains(entry.id)) continue;
    const VariableId id = module_.add_variable(module_.variable_names[entry.id]);
    scope_.bind(entry.name, id);
    inputs.push_back(use_of(entry.id, clause.offset));
    group.values.push_back({id});
  }
  clauses.all.emplace_back(std::move(group), std::move(inputs), clause.offset);
}

void Reducer::window(const Tree& clause, Clauses& clauses) {
  constexpr std::size_t kCondition = 4;
  const Tree& start = clause[2];
  const Tree& end = clause[3];
  std::vector<const Tree*> bindings{&clause[0]};
  for (const Tree* edge : {&start, &end}) {
    for (std::size_t at = 0; edge->is_present() && at < kCondition; ++at) {
      bindings.push_back(&(*edge)[at]);
    }
  }
  check_distinct(bindings, *names_, "XQST0103");

  core::Window window{.slides = clause.text == "sliding", .only_end = end.text == "only"};
  Exprs operands = exprs(reduce(clause[1]));
  const auto add_edge = [&](const Tree& edge) {
    const core::WindowEdge variables{bind(edge[0]), bind(edge[1]), bind(edge[2]), bind(edge[3])};
    operands.push_back(reduce(edge[kCondition]));
    return variables;
  };
  window.start = add_edge(start);
  if (end.is_present()) window.end = add_edge(end);
  window.window = bind(clause[0]);
  clauses.all.emplace_back(window, std::move(operands), clause.offset);
  if (clause[0][0].is_present()) {
    Expr value = checked(use_of(window.window, clause[0].offset), clause[0]);
    clauses.all.push_back(let_clause(bind(clause[0]), std::move(value)));
  }
}

Expr Reducer::quantified(const Tree& tree) {
  const bool is_some = tree.text == "some";
  const std::size_t mark = scope_.mark();
  Exprs clauses;
  clauses.reserve(tree.parts.size() + 1);
  for (std::size_t at = 0; at + 1 < tree.parts.size(); ++at)
    clauses.push_back(for_clause(tree[at]));
  Expr condition = reduce(tree.parts.back());
  scope_.unbind_since(mark);
  const std::uint32_t offset = condition.offset;
  if (!is_some) condition = call("fn:not", exprs(std::move(condition)), offset);
  clauses.push_back(make_expr(offset, core::Where{}, std::move(condition)));
  Expr witnesses =
      after_clauses(std::move(clauses), literal(Item::of_boolean(true), offset), tree.offset);
  return call(is_some ? "fn:exists" : "fn:empty", exprs(std::move(witnesses)), tree.offset);
}

}  // namespace coppice::xquery::syntax
