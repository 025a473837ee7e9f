#include "worker/xquery/engine/steps.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "worker/xquery/engine/stored_source.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// Calls `visit` with each run of neighbours that have one source.
template <typename Visit>
void for_each_source(Sequence nodes, Visit visit) {
  while (!nodes.empty()) {
    std::size_t count = 1;
    while (count < nodes.size() && &nodes[count].source() == &nodes[0].source()) ++count;
    checkpoint_after(count);
    visit(nodes.first(count));
    nodes = nodes.subspan(count);
  }
}

Run reached_from(const Reached& reached, Run contexts) {
  return {contexts.begin == 0 ? 0 : reached.ends[contexts.begin - 1],
          contexts.end == 0 ? 0 : reached.ends[contexts.end - 1]};
}

/// Appends what some contexts have reached, as one sequence in document order.
void append_merged(const Reached& reached, Run contexts, Items& out) {
  const Run run = reached_from(reached, contexts);
  const std::size_t first = out.size();
  out.insert(out.end(), reached.nodes.begin() + run.begin, reached.nodes.begin() + run.end);
  if (contexts.size() > 1) sort_nodes(out, first);
}

void atomize_from(Items& nodes, std::size_t first) {
  Items value;
  for (Item& node : std::span(nodes).subspan(first)) {
    value.clear();
    atomize(node, value);
    node = std::move(value[0]);
  }
}

void descend_by_steps(Sequence contexts, const core::Descend& path, Reached& out) {
  Reached current;
  step_each(contexts, path.steps[0].axis, path.steps[0].test, current);
  for (const PathStep& step : std::span(path.steps).subspan(1)) {
    Reached next;
    step_each(current.nodes, step.axis, step.test, next);
    Reached merged;
    Run from;
    for (const std::uint32_t end : current.ends) {
      from = {from.end, end};
      append_merged(next, from, merged.nodes);
      merged.ends.push_back(static_cast<std::uint32_t>(merged.nodes.size()));
    }
    current = std::move(merged);
  }
  if (path.atomizes) atomize_from(current.nodes, 0);
  const auto before = static_cast<std::uint32_t>(out.nodes.size());
  std::ranges::move(current.nodes, std::back_inserter(out.nodes));
  for (const std::uint32_t end : current.ends) out.ends.push_back(before + end);
}

/// Whether stored nodes are in order, with none inside another.
bool lie_apart(Sequence nodes) {
  NodeOrder end;
  bool apart = true;
  for_each_source(nodes, [&](Sequence run) {
    const StoredSource* source = stored_source_of(run[0]);
    apart = apart && source != nullptr;
    for (std::size_t i = 0; apart && i < run.size(); ++i) {
      const NodeOrder order = source->order(run[i]);
      apart = end <= order;
      end = {order.tree, source->last_label(run[i]) + 1};
    }
  });
  return apart;
}

bool is_node(const Item& item) { return item.is(Type::node); }

/// The context nodes of all the rows, one after another.
struct Contexts {
  Contexts(const Expr& expr, const Column& input, std::size_t rows, bool from_context_item) {
    runs.reserve(rows);
    // Rows that follow each other in their column, as those of a `for` do, are not copied.
    Run all = {input.run(0).begin, input.run(0).begin};
    for (; runs.size() < rows && input.run(runs.size()).begin == all.end;) {
      const Run run = input.run(runs.size());
      runs.push_back({run.begin - all.begin, run.end - all.begin});
      all.end = run.end;
    }
    if (all.size() > 0) nodes = {&input.item(all.begin), all.size()};
    if (runs.size() == rows && std::ranges::all_of(nodes, is_node)) return;
    runs.clear();
    for (std::uint32_t row = 0; row < rows; ++row) {
      const Sequence items = input[row];
      const auto begin = static_cast<std::uint32_t>(copies.size());
      if (const auto other = std::ranges::find_if_not(items, is_node); other != items.end()) {
        const Item* failure = input.failure(row);
        failures.emplace_back(
            row, failure != nullptr ? *failure : not_a_node(*other, expr, from_context_item));
      } else {
        copies.insert(copies.end(), items.begin(), items.end());
      }
      runs.push_back({begin, static_cast<std::uint32_t>(copies.size())});
    }
    nodes = copies;
  }

  static Item not_a_node(const Item& item, const Expr& expr, bool from_context_item) {
    return failure_item(
        {QName::of({kErrorNamespace, "err", from_context_item ? "XPTY0020" : "XPTY0019"}),
         formatted("a step starts from {}, which is not a node", describe(item)),
         "To apply an expression to each of some values, use `!` in place of `/`.",
         {},
         expr.offset});
  }

  /// The result of a step, with the failures in their rows.
  Column finish(Items items, std::vector<Run> own_runs) const {
    for (const auto& [row, failure] : failures) {
      const auto at = static_cast<std::uint32_t>(items.size());
      items.push_back(failure);
      own_runs[row] = {at, at + 1};
    }
    return Column::of_runs(std::move(items), std::move(own_runs));
  }

  /// Each row gets what its contexts have reached, as it stands.
  Column concatenated(Reached reached) const {
    std::vector<Run> own(runs.size());
    std::ranges::transform(runs, own.begin(), [&](Run run) { return reached_from(reached, run); });
    return finish(std::move(reached.nodes), std::move(own));
  }

  Column merged(const Reached& reached, bool atomizes) const {
    Items items;
    std::vector<Run> own;
    own.reserve(runs.size());
    for (const Run run : runs) {
      const auto begin = static_cast<std::uint32_t>(items.size());
      append_merged(reached, run, items);
      own.push_back({begin, static_cast<std::uint32_t>(items.size())});
    }
    if (atomizes) atomize_from(items, 0);
    return finish(std::move(items), std::move(own));
  }

  bool are_single() const {
    return std::ranges::all_of(runs, [](Run run) { return run.size() <= 1; });
  }

  Sequence nodes;
  std::vector<Run> runs;
  Items copies;
  std::vector<std::pair<std::uint32_t, Item>> failures;
};

}  // namespace

void step_each(Sequence contexts, Axis axis, const NodeTest& test, Reached& out) {
  for_each_source(contexts, [&](Sequence run) { run[0].source().step(run, axis, test, out); });
}

void descend_each(Sequence contexts, const core::Descend& path, Reached& out) {
  out.nodes.reserve(contexts.size());
  out.ends.reserve(contexts.size());
  for_each_source(contexts, [&](Sequence run) {
    const StoredSource* source = stored_source_of(run[0]);
    if (source == nullptr || !source->descend(run, path, out)) descend_by_steps(run, path, out);
  });
}

Column evaluate_descend(const Expr& expr, const Column& input, std::size_t rows) {
  const auto& path = expr.as<core::Descend>();
  const Contexts contexts(expr, input, input.is_constant() ? 1 : rows, path.from_context_item);
  Reached reached;
  if (std::ranges::all_of(contexts.runs, [&](Run run) {
        return run.size() <= 1 || lie_apart(contexts.nodes.subspan(run.begin, run.size()));
      })) {
    descend_each(contexts.nodes, path, reached);
    return contexts.concatenated(std::move(reached));
  }
  descend_each(contexts.nodes, {path.steps}, reached);
  return contexts.merged(reached, path.atomizes);
}

Column evaluate_step(const Expr& expr, const Column& input, std::size_t rows, Sideways& sideways) {
  const auto& step = expr.as<core::Step>();
  const Contexts contexts(expr, input, input.is_constant() ? 1 : rows, step.from_context_item);
  Reached reached;
  if (!is_sideways(step.axis)) {
    step_each(contexts.nodes, step.axis, step.test, reached);
    return contexts.are_single() ? contexts.concatenated(std::move(reached))
                                 : contexts.merged(reached, false);
  }
  Column each = sideways.step(contexts.nodes, step.axis, step.test);
  if (contexts.failures.empty() && contexts.are_single() &&
      contexts.nodes.size() == contexts.runs.size()) {
    return each;
  }
  Items items;
  std::vector<Run> runs;
  for (const Run run : contexts.runs) {
    const auto begin = static_cast<std::uint32_t>(items.size());
    append_union(each, run, items);
    runs.push_back({begin, static_cast<std::uint32_t>(items.size())});
  }
  return contexts.finish(std::move(items), std::move(runs));
}

Column put_in_document_order(const Expr& expr, const Column& input, std::size_t rows) {
  return map_rows(expr, rows, {&input, 1}, [&](std::size_t row, Items& out) {
    const Sequence items = input[row];
    const auto nodes = static_cast<std::size_t>(std::ranges::count_if(items, is_node));
    if (nodes != 0 && nodes != items.size()) {
      fail("XPTY0018", "the last step of a path gives both nodes and other items",
           "Use `!` in place of the last `/`.");
    }
    const std::size_t first = out.size();
    out.insert(out.end(), items.begin(), items.end());
    if (nodes > 1) sort_nodes(out, first);
  });
}

}  // namespace coppice::xquery
