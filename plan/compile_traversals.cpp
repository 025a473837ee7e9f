#include <algorithm>

#include "plan/compiler.hpp"

namespace coppice::plan {

using Kind = Expr::Kind;

Traversal Compiler::traversal(const Expr& expr, OpId from) {
  if (!uses_node(expr) && !uses_position(expr)) {
    return builder_->document(from, nodes(expr, Scope::document));
  }
  switch (expr.kind) {
    case Kind::path: {
      Traversal path = traversal(expr.operands[0], from);
      for (const PathStep& path_step : path_steps_of(expr))
        path = builder_->chain(path, step_traversal(path_step, path.to));
      return path;
    }
    case Kind::filter:
      return narrowed(traversal(expr.operands[0], from), std::span(expr.operands).subspan(1),
                      Axis::child);
    case Kind::union_: {
      std::vector<Traversal> traversals;
      traversals.reserve(2 * expr.operands.size());
      for (const Expr& operand : expr.operands) traversals.push_back(traversal(operand, from));
      for (std::size_t next = 0; next + 1 < traversals.size(); next += 2) {
        traversals.push_back(builder_->either(traversals[next], traversals[next + 1]));
      }
      return traversals.back();
    }
    case Kind::call: {
      const Expr& argument = expr.operands[0];
      if (argument.type != xpath::Type::node_set)
        return id_traversal(argument, {Scope::node, from});
      const Traversal references = traversal(argument, from);
      return builder_->chain(references, id_traversal(Expr{}, {Scope::node, references.to}));
    }
    default: return builder_->identity(from);
  }
}

Traversal Compiler::step_traversal(const PathStep& path_step, OpId from) {
  if (const std::optional<Scope> scope = position_scope(path_step, from)) {
    const OpId targets =
        keep_all(builder_->candidates(from, path_step.step), path_step.predicates, *scope);
    return builder_->hop(from, path_step.step.axis, targets);
  }
  std::size_t used = 0;
  const Traversal ranked = ranked_traversal(path_step, from, used);
  if (used == path_step.predicates.size()) return ranked;
  const OpId kept = keep_all(ranked.to, path_step.predicates.subspan(used), Scope::node);
  return builder_->chain(ranked, builder_->hop(ranked.to, Axis::self, kept));
}

/// Compiles a step whose positions depend on the context node. It sets `used` to the number of
/// predicates that it has applied. The rest can be tested on each node alone.
Traversal Compiler::ranked_traversal(const PathStep& path_step, OpId from, std::size_t& used) {
  const Axis axis = path_step.step.axis;
  const auto first = static_cast<std::size_t>(
      std::ranges::find_if(path_step.predicates, is_positional) - path_step.predicates.begin());
  const OpId targets = keep_all(builder_->candidates(from, path_step.step),
                                path_step.predicates.first(first), Scope::node);
  const auto positional = path_step.predicates.subspan(first, path_step.positional - first);
  used = path_step.positional;

  const std::optional<Ranks> ranks = ranks_of(positional[0]);
  if (!ranks || (!goes_sideways(axis) && !goes_up(axis) && axis != Axis::descendant)) {
    return narrowed(builder_->hop(from, axis, targets), positional, axis);
  }
  const Traversal picked = builder_->nth(from, axis, targets, *ranks);
  if (ranks->first != ranks->last) return narrowed(picked, positional.subspan(1), axis);
  used = first + 1;
  return picked;
}

Traversal Compiler::narrowed(Traversal traversal, std::span<const Expr> predicates, Axis axis) {
  for (const Expr& predicate : predicates) {
    if (is_positional(predicate)) {
      traversal = builder_->select(traversal, axis, predicate_value(predicate, traversal.to));
    } else {
      const OpId kept = satisfying(traversal.to, predicate);
      traversal = builder_->chain(traversal, builder_->hop(traversal.to, Axis::self, kept));
    }
  }
  return traversal;
}

Traversal Compiler::id_traversal(const Expr& argument, Context context) {
  const OpId ids = value(argument, context);
  return builder_->lookup(context.nodes,
                          context.scope == Scope::corpus ? once(ids, Scope::corpus) : ids);
}

}  // namespace coppice::plan
