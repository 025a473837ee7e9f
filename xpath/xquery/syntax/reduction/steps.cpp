// Reduces the focus, and the expressions that set it: paths, predicates and the operator `!`.

#include "base/format.hpp"
#include "base/nearest.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

Axis axis_of(const Tree& step, const Names& names) {
  constexpr int kAxes = static_cast<int>(Axis::preceding) + 1;
  if (step.text == "namespace") {
    names.refuse(step.offset, "XPST0003", "XQuery has no namespace axis",
                 "Use in-scope-prefixes() and namespace-uri-for-prefix().");
  }
  for (int axis = 0; axis < kAxes; ++axis) {
    if (to_string(static_cast<Axis>(axis)) == step.text) return static_cast<Axis>(axis);
  }
  std::vector<std::string> known;
  known.reserve(kAxes);
  for (int axis = 0; axis < kAxes; ++axis) known.emplace_back(to_string(static_cast<Axis>(axis)));
  names.refuse(step.offset, "XPST0003", formatted("unknown axis '{}'", step.text),
               suggestion(step.text, known, "A prefix is followed by a single colon."));
}

bool counts_backwards(Axis axis) {
  return axis == Axis::ancestor || axis == Axis::ancestor_or_self || axis == Axis::preceding ||
         axis == Axis::preceding_sibling;
}

}  // namespace

core::Focus Reducer::new_focus() {
  return {module_.add_variable(), module_.add_variable(), module_.add_variable()};
}

Expr Reducer::under_focus(const Focus& focus, const std::function<Expr()>& reduce_inside) {
  const Focus outer = std::exchange(focus_, focus);
  Expr result = reduce_inside();
  focus_ = outer;
  return result;
}

Expr Reducer::under_focus(const core::Focus& variables, const Tree& tree) {
  return under_focus({Focus::Kind::variables, variables}, [&] { return reduce(tree); });
}

Expr Reducer::from_focus(VariableId core::Focus::*part, std::uint32_t offset) {
  focus_.is_used = true;
  if (focus_.kind == Focus::Kind::variables) return use_of(focus_.variables.*part, offset);
  if (focus_.kind == Focus::Kind::absent) {
    return raise("XPDY0002",
                 "a function has no context item: start the path at a parameter or at collection()",
                 offset);
  }
  const bool is_item = part == &core::Focus::item;
  if (focus_.kind == Focus::Kind::roots) {
    return is_item ? make_expr(offset, core::Roots{}) : literal(Item::of_integer(1), offset);
  }
  Expr item = make_expr(offset, core::Global{focus_.global});
  if (is_item) return item;
  // The position and the size are 1, but only if the item can be computed.
  return call("fn:count", exprs(call("fn:head", exprs(std::move(item)), offset)), offset);
}

Expr Reducer::root(std::uint32_t offset) {
  Expr item = from_focus(&core::Focus::item, offset);
  if (focus_.kind == Focus::Kind::roots) return item;
  return call("op:document-root", exprs(std::move(item)), offset);
}

core::Step Reducer::axis_and_test(const Tree& step) const {
  const Axis axis = axis_of(step, *names_);
  const NodeKind principal = axis == Axis::attribute ? NodeKind::attribute : NodeKind::element;
  return {axis, names_->node_test(step[0], principal)};
}

Expr Reducer::step(const Tree& tree) {
  Expr nodes = from_focus(&core::Focus::item, tree.offset);
  if (focus_.kind == Focus::Kind::roots && tree.parts.size() > 1) {
    // Positions count within each document.
    const core::Focus focus = new_focus();
    return make_expr(tree.offset, core::Path{focus}, std::move(nodes), under_focus(focus, tree));
  }
  nodes = make_expr(tree.offset, axis_and_test(tree), std::move(nodes));
  const bool from_end = counts_backwards(nodes.as<core::Step>().axis);
  for (std::size_t at = 1; at < tree.parts.size(); ++at) {
    nodes = filter(std::move(nodes), tree[at], from_end);
  }
  return nodes;
}

Expr Reducer::filter(Expr items, const Tree& predicate, bool from_end) {
  const core::Focus focus = new_focus();
  return make_expr(predicate.offset, core::Filter{focus, from_end}, std::move(items),
                   under_focus(focus, predicate));
}

Expr Reducer::path(const Tree& tree) {
  Expr left = reduce(tree[0]);
  const Tree& right = tree[1];
  if (right.is(Form::step) && right.parts.size() == 1) {
    core::Step step = axis_and_test(right);
    step.from_context_item = false;
    return make_expr(right.offset, std::move(step), std::move(left));
  }
  const core::Focus focus = new_focus();
  return make_expr(tree.offset, core::Path{focus}, std::move(left), under_focus(focus, right));
}

Expr Reducer::simple_map(const Tree& tree) {
  Expr items = reduce(tree[0]);
  const core::Focus focus = new_focus();
  Expr loop =
      make_expr(tree.offset, core::For{focus.item, focus.position, focus.size}, std::move(items));
  return make_expr(tree.offset, core::Flwor{}, std::move(loop), under_focus(focus, tree[1]));
}

}  // namespace coppice::xquery::syntax
