#include "plan/compiler.hpp"

namespace coppice::plan {
namespace {

using Kind = Expr::Kind;
using xpath::Function;
using xpath::Operator;
using xpath::Type;

/// Whether, inside a predicate, the expression is the same for a whole document.
bool is_fixed(const Expr& expr) { return !uses_node(expr) && !uses_position(expr); }

/// What a function needs of a node-set as its first argument.
Take taken_by(Function function) {
  switch (function) {
    case Function::sum:
    case Function::avg: return Take::numbers;
    case Function::min:
    case Function::max: return Take::extremes;
    case Function::string_join: return Take::all;
    case Function::distinct_values: return Take::distinct;
    default: return Take::first;
  }
}

}  // namespace

OpId Compiler::value(const Expr& expr, Context context, Take take, Property property) {
  if (expr.type == Type::node_set) {
    return read(expr, {.property = property, .take = take}, context);
  }
  if (context.scope == Scope::node && is_fixed(expr) && uses_data(expr)) {
    return once(scalar(expr, {Scope::document, builder_->roots()}), Scope::document);
  }
  return scalar(expr, context);
}

OpId Compiler::scalar(const Expr& expr, Context context) {
  switch (expr.kind) {
    case Kind::binary: return binary(expr, context);
    case Kind::call: return call(expr, context);
    case Kind::negate: return builder_->compute(op::Negate{value(expr.operands[0], context)});
    default: return builder_->add(op::Constant{expr.type, expr.number, expr.literal});
  }
}

OpId Compiler::truth(const Expr& expr, Context context) {
  if (expr.type == Type::boolean) return value(expr, context);
  if (expr.type != Type::node_set) return apply(Function::boolean, {value(expr, context)});
  if (context.scope == Scope::node && uses_node(expr) && !uses_position(expr)) {
    const OpId set = builder_->settled(satisfying(context.nodes, expr));
    return builder_->add(op::Member{set});
  }
  return apply(Function::boolean, {read(expr, {.counts = true}, context)});
}

OpId Compiler::predicate_value(const Expr& predicate, OpId set) {
  const Context context{Scope::node, set};
  if (predicate.type != Type::number) return truth(predicate, context);
  const OpId position = builder_->add(op::Position{});
  return builder_->add(op::Binary{position, value(predicate, context)});
}

OpId Compiler::binary(const Expr& expr, Context context) {
  if (const std::optional<OneSided> comparison = one_sided(expr)) {
    if (context.scope == Scope::node) {
      const OpId set = builder_->settled(satisfying(context.nodes, expr));
      return builder_->add(op::Member{set});
    }
    if (!uses_data(*comparison->other)) {
      // The comparison runs on the workers that hold the nodes, so only a count has to be sent.
      const OpId set = compared(nodes(*comparison->nodes, context.scope), *comparison);
      const Reading count{.counts = true};
      return apply(Function::boolean,
                   {context.scope == Scope::corpus
                        ? builder_->read_corpus(count, set)
                        : builder_->read(count, builder_->document(context.nodes, set))});
    }
  }
  const auto side = [&](const Expr& operand, const Expr& other) {
    const bool beside_boolean =
        is_comparison(expr) && operand.type == Type::node_set && other.type == Type::boolean;
    if (beside_boolean || expr.op == Operator::and_ || expr.op == Operator::or_) {
      return truth(operand, context);
    }
    return value(operand, context, is_comparison(expr) ? Take::distinct : Take::first);
  };
  const std::vector<Expr>& operands = expr.operands;
  return builder_->compute(
      op::Binary{side(operands[0], operands[1]), side(operands[1], operands[0]), expr.op});
}

OpId Compiler::call(const Expr& expr, Context context) {
  const std::vector<Expr>& arguments = expr.operands;
  const bool of_nodes = !arguments.empty() && arguments[0].type == Type::node_set;
  const auto name = [&](Property property) {
    return read(arguments[0], {.property = property}, context);
  };
  switch (expr.function) {
    case Function::position: return builder_->add(op::Position{});
    case Function::last: return builder_->add(op::Last{});
    case Function::name: return name(Property::name);
    case Function::local_name: return name(Property::local_name);
    case Function::namespace_uri: return name(Property::namespace_uri);
    case Function::lang: return language(arguments[0], context);
    case Function::boolean: return truth(arguments[0], context);
    case Function::not_: return apply(Function::not_, {truth(arguments[0], context)});
    default: break;
  }
  if (of_nodes && expr.function == Function::count) {
    return read(arguments[0], {.counts = true}, context);
  }
  if (of_nodes && expr.function == Function::exists) return truth(arguments[0], context);
  if (of_nodes && expr.function == Function::empty) {
    return apply(Function::not_, {truth(arguments[0], context)});
  }
  std::vector<OpId> inputs;
  inputs.reserve(arguments.size());
  for (const Expr& argument : arguments) {
    inputs.push_back(
        value(argument, context, inputs.empty() ? taken_by(expr.function) : Take::first));
  }
  return apply(expr.function, std::move(inputs));
}

/// `lang` gets the nearest xml:lang as its second argument, in a list that is empty if there is
/// none. Roots have none.
OpId Compiler::language(const Expr& wanted, Context context) {
  if (context.scope != Scope::node) return apply(Function::false_, {});
  const OpId above = builder_->candidates(context.nodes, {.axis = Axis::ancestor_or_self});
  const OpId declared =
      builder_->candidates(above, {Axis::child,
                                   storage::NodeKind::attribute,
                                   {xpath::NodeTest::Kind::written_name, "xml", "lang"}});
  const OpId declaring = builder_->preimage(builder_->hop(above, Axis::child, declared), declared);
  const Traversal nearest = builder_->nth(context.nodes, Axis::ancestor_or_self, declaring, {1, 1});
  const OpId languages =
      builder_->read({.take = Take::all},
                     builder_->chain(nearest, builder_->hop(declaring, Axis::child, declared)));
  return apply(Function::lang, {value(wanted, context), languages});
}

OpId Compiler::read(const Expr& expr, const Reading& reading, Context context) {
  const OpId roots = builder_->roots();
  switch (context.scope) {
    case Scope::corpus: return builder_->read_corpus(reading, nodes(expr, context.scope));
    case Scope::document:
      return builder_->read(reading, builder_->document(roots, nodes(expr, context.scope)));
    default:
      if (!is_fixed(expr)) return builder_->read_for_each(reading, traversal(expr, context.nodes));
      return once(read(expr, reading, {Scope::document, roots}), Scope::document);
  }
}

OpId Compiler::apply(Function function, std::vector<OpId> arguments) {
  return builder_->compute(op::Call{std::move(arguments), function});
}

OpId Compiler::once(OpId value, Scope scope) { return builder_->add(op::Once{value, scope}); }

}  // namespace coppice::plan
