#include "base/error.hpp"
#include "base/overloaded.hpp"
#include "base/supervision.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/steps/ancestor_index.hpp"
#include "xpath/strings.hpp"

namespace coppice::worker {

NodeLists Evaluator::follow(plan::OpId id, const Frame& frame) {
  return advance(id, NodeLists::singletons(frame.nodes, frame.domain), &frame);
}

NodeLists Evaluator::advance(plan::OpId id, const NodeLists& from, const Frame* origin) {
  namespace op = plan::op;
  const plan::Op& traversal = at(id);
  if (traversal.is<op::Identity>()) return from;
  if (const auto* chain = traversal.get_if<op::Chain>()) {
    return advance(chain->second, advance(chain->first, from, origin), nullptr);
  }
  if (const auto* both = traversal.get_if<op::Either>()) return either(*both, from, origin);
  if (origin == nullptr && (traversal.is<op::Select>() || traversal.is<op::IdLookup>())) {
    return node_by_node(id, from);
  }
  NodeLists to = traversal.visit(Overloaded{
      [&](const op::Hop& it) {
        return plan::goes_sideways(it.axis) ? sideways(id, from)
                                            : hop(from, it.axis, set(it.targets));
      },
      [&](const op::Nth& it) {
        return plan::goes_up(it.axis) ? upwards(id, from) : sideways(id, from);
      },
      [&](const op::SameDocument& it) { return in_document(it, from); },
      [&](const op::Select& it) { return select(it, *origin); },
      [&](const op::IdLookup& it) { return lookup(it, *origin); },
      [](const auto&) -> NodeLists {
        throw Error(ErrorCode::internal, "an operator that gives no traversal was used as one");
      }});
  listed_ += to.nodes.size();
  return to;
}

NodeLists Evaluator::either(const plan::op::Either& op, const NodeLists& from,
                            const Frame* origin) {
  const NodeLists one = advance(op.one, from, origin);
  const NodeLists other = advance(op.other, from, origin);
  NodeLists to{.domain = domain_of_both(one, other)};
  for (std::size_t row = 0; row < from.rows(); ++row) {
    checkpoint_after(one.row(row).size() + other.row(row).size());
    to.append(storage::unite(one.row(row), other.row(row)));
    to.end_row();
  }
  return to;
}

const NodeSet* Evaluator::domain_of_both(const NodeLists& one, const NodeLists& other) {
  if (one.domain == nullptr || other.domain == nullptr) return nullptr;
  const plan::Classes classes = storage::unite(one.domain->classes(), other.domain->classes());
  return &joint_domains_.try_emplace(classes, tree(), classes).first->second;
}

/// For a traversal whose result depends on which node of a row it starts from.
NodeLists Evaluator::node_by_node(plan::OpId id, const NodeLists& from) {
  NodeLists to;
  std::size_t compact_at = tree().size();
  const auto end_rows_before = [&](std::size_t node) {
    while (to.rows() < from.rows() && from.starts[to.rows() + 1] <= node) to.end_unsorted_row();
  };
  in_batches({from.nodes, from.domain}, [&](const Frame& batch, std::size_t first) {
    const NodeLists reached = follow(id, batch);
    to.domain = reached.domain;
    for (std::size_t i = 0; i < reached.rows(); ++i) {
      end_rows_before(first + i);
      to.append(reached.row(i));
      // The nodes of one row may reach the same targets again and again.
      if (to.nodes.size() > compact_at) {
        to.end_unsorted_row();
        to.starts.pop_back();
        compact_at = to.nodes.size() + tree().size();
      }
    }
    return true;
  });
  end_rows_before(from.nodes.size());
  return to;
}

Picker& Evaluator::picker(plan::OpId id) {
  std::unique_ptr<Picker>& known = memos_[id].picker;
  if (!known) {
    const auto* all = at(id).get_if<plan::op::Hop>();
    const plan::op::Nth nth = all != nullptr ? plan::op::Nth{all->targets, all->axis, Picker::kAll}
                                             : at(id).as<plan::op::Nth>();
    known =
        std::make_unique<Picker>(*slice_, nth.axis, nth.ranks, set(nth.targets), nullptr, nullptr);
  }
  return *known;
}

NodeLists Evaluator::sideways(plan::OpId id, const NodeLists& from) {
  Picker& targets = picker(id);
  const auto* all = at(id).get_if<plan::op::Hop>();
  NodeLists to{.domain = &set(all != nullptr ? all->targets : at(id).as<plan::op::Nth>().targets)};
  Nodes fewer;
  for (std::size_t row = 0; row < from.rows(); ++row) {
    NodeSpan contexts = from.row(row);
    checkpoint_after(contexts.size());
    if (all != nullptr && contexts.size() > 1) {
      contexts = fewer = furthest_reaching(tree().nodes(), contexts, all->axis);
    }
    for (const NodeId context : contexts) {
      targets.visit(context, [&](const Picker::Entry& target) { to.nodes.push_back(target.node); });
    }
    to.end_unsorted_row();
  }
  return to;
}

NodeLists Evaluator::upwards(plan::OpId id, const NodeLists& from) {
  const auto& op = at(id).as<plan::op::Nth>();
  NodeLists to{.domain = &set(op.targets)};
  std::shared_ptr<AncestorIndex>& index = memos_[id].ancestors;
  if (!index) index = std::make_shared<AncestorIndex>(*to.domain, plan::includes_self(op.axis));
  for (std::size_t row = 0; row < from.rows(); ++row) {
    for (const NodeId context : from.row(row)) index->append(context, op.ranks, to.nodes);
    to.end_unsorted_row();
  }
  return to;
}

NodeLists Evaluator::select(const plan::op::Select& op, const Frame& frame) {
  const NodeLists all = follow(op.traversal, frame);
  const bool reverse = plan::is_reverse(op.axis);
  std::vector<std::uint64_t> position;
  std::vector<std::uint64_t> size;
  for (std::size_t row = 0; row < all.rows(); ++row) {
    const std::size_t length = all.row(row).size();
    checkpoint_after(length);
    size.insert(size.end(), length, length);
    for (std::size_t i = 0; i < length; ++i) position.push_back(reverse ? length - i : i + 1);
  }
  NodeLists kept{.domain = all.domain};
  const auto end_rows_before = [&](std::size_t node) {
    while (kept.rows() < all.rows() && all.starts[kept.rows() + 1] <= node) kept.end_row();
  };
  in_batches({all.nodes, all.domain, position, size}, [&](const Frame& batch, std::size_t first) {
    const ValuesPtr holds = value(op.condition, batch);
    for (std::size_t i = 0; i < batch.nodes.size(); ++i) {
      end_rows_before(first + i);
      if (holds->boolean(i)) kept.nodes.push_back(batch.nodes[i]);
    }
    return true;
  });
  end_rows_before(all.nodes.size());
  return kept;
}

NodeLists Evaluator::lookup(const plan::op::IdLookup& op, const Frame& frame) {
  const IdIndex& ids = ids_ ? *ids_ : ids_.emplace(tree());
  const ValuesPtr wanted = items_as_strings(value(op.ids, frame));
  NodeLists to;
  for (std::size_t row = 0; row < frame.nodes.size(); ++row) {
    for (const std::string_view list : wanted->string_list(row)) {
      for (const std::string_view token : xpath::split_tokens(list)) {
        const NodeId element = ids.find(token, frame.nodes[row]);
        if (element != kNone) to.nodes.push_back(element);
      }
    }
    to.end_unsorted_row();
  }
  return to;
}

NodeLists Evaluator::in_document(const plan::op::SameDocument& op, const NodeLists& from) {
  const NodeSpan all = set(op.set).nodes();
  NodeLists to{.domain = &set(op.set)};
  for (std::size_t row = 0; row < from.rows(); ++row) {
    if (!all.empty() && !from.row(row).empty()) {
      const auto [root, last] = tree().document_around(from.row(row)[0]);
      const std::size_t first = storage::seek(all, 0, root);
      checkpoint_after(all.size());
      to.append(all.subspan(first, storage::seek(all, first, last + 1) - first));
    }
    to.end_row();
  }
  return to;
}

}  // namespace coppice::worker
