#include "worker/filter/match/joiner.hpp"

#include <algorithm>

namespace coppice::worker::filter {

void Joiner::begin_pass() {
  if (!possible_.empty()) possible_.clear();
  guesses_ = 0;
  reached_.resize(skeleton_->size(), Truth::no);
}

Joiner::Verdict Joiner::join(NodeIndex candidate, RouteId id) {
  const Route& route = subscriptions_->routes()[id];
  if (route.links.empty()) return {.matches = route.members};
  matches_.clear();
  bool is_decided = true;
  std::size_t sources = 0;
  const auto visit = [&](NodeIndex anchor) {
    const std::size_t before = matches_.size();
    is_decided = collect(anchor, candidate, id);
    sources += matches_.size() > before ? 1 : 0;
    return is_decided && matches_.size() - before < route.members.size();
  };
  if (route.trigger + 1 == route.links.size()) {
    skeleton_->for_each_origin(candidate, subscriptions_->nfa()[route.links.back()], visit);
  } else {
    anchors_.assign(1, {candidate});
    for (std::size_t level = route.links.size(); level-- > route.trigger;) {
      climb(anchors_, route.links[level]);
    }
    for (const Foothold& anchor : anchors_) {
      if (!visit(anchor.node)) break;
    }
  }
  if (!is_decided) return {.is_decided = false};
  if (sources > 1) {
    std::ranges::sort(matches_);
    matches_.erase(std::ranges::unique(matches_).begin(), matches_.end());
  }
  return {.matches = matches_};
}

bool Joiner::leads(NodeIndex binding, const Return& path, NodeIndex node) {
  trail_.assign(1, {node});
  for (std::size_t level = path.conditions.size(); level > 0; --level) {
    climb(trail_, path.links[level]);
    std::erase_if(trail_, [&](const Foothold& anchor) {
      return anchor.node < binding ||
             judge_->meets(anchor.node, path.conditions[level - 1]) != Truth::yes;
    });
  }
  return std::ranges::any_of(trail_, [&](const Foothold& from) {
    NodeIndex highest = kNone;
    skeleton_->for_each_origin(from.node, subscriptions_->nfa()[path.links[0]],
                               [&](NodeIndex origin) { return (highest = origin) > binding; });
    return highest == binding;
  });
}

/// Adds the members that `anchor` triggers and that select the candidate. Returns false if one is
/// undecided.
bool Joiner::collect(NodeIndex anchor, NodeIndex candidate, RouteId id) {
  const Route& route = subscriptions_->routes()[id];
  const Node& node = (*skeleton_)[anchor];
  const NodeIndex proven = node.is_open || route.is_provisional ? kNone : anchor;
  bool is_decided = true;
  const auto prove = [&](SubscriptionId subscription) {
    if (!is_decided) return false;
    const Truth truth = route.links.size() == 1
                            ? judge_->meets(anchor, subscriptions_->conditions_of(subscription)[0])
                            : selects(subscription, route, candidate, proven);
    if (truth == Truth::yes) matches_.push_back(subscription);
    // A deeper anchor may have selected the candidate already.
    if (truth == Truth::maybe) is_decided = std::ranges::count(matches_, subscription) > 0;
    return is_decided;
  };
  if (node.is_open) return std::ranges::all_of(possible_at(anchor, id), prove);
  if (!node.findings) return true;
  if (route.is_provisional || route.links.size() > 1) {
    node.findings->for_each_fired(id, prove);
  } else {
    node.findings->for_each_fired(id, [&](SubscriptionId fired) { matches_.push_back(fired); });
  }
  return is_decided;
}

/// An anchor triggers nothing until it ends, so each member has to be asked.
const std::vector<SubscriptionId>& Joiner::possible_at(NodeIndex open_anchor, RouteId id) {
  const auto [known, is_new] = possible_.try_emplace(pair_key(open_anchor, id));
  if (is_new) {
    const Route& route = subscriptions_->routes()[id];
    guesses_ += route.members.size();
    for (const SubscriptionId member : route.members) {
      const ConditionId condition = subscriptions_->conditions_of(member)[route.trigger];
      if (judge_->meets(open_anchor, condition) != Truth::no) known->second.push_back(member);
    }
  }
  return known->second;
}

/// Whether there is a chain of anchors above the candidate that meet the subscription's conditions.
/// The node `proven`, if there is one, is known to meet the one that triggers.
Truth Joiner::selects(SubscriptionId subscription, const Route& route, NodeIndex candidate,
                      NodeIndex proven) {
  const std::span<const ConditionId> conditions = subscriptions_->conditions_of(subscription);
  trail_.assign(1, {candidate});
  for (std::size_t level = conditions.size(); level-- > 0;) {
    climb(trail_, route.links[level]);
    for (Foothold& anchor : trail_) {
      if (level == route.trigger && anchor.node == proven) continue;
      anchor.truth = std::min(anchor.truth, judge_->meets(anchor.node, conditions[level]));
    }
    std::erase_if(trail_, [](const Foothold& anchor) { return anchor.truth == Truth::no; });
    if (trail_.empty()) return Truth::no;
  }
  return std::ranges::max(trail_, {}, &Foothold::truth).truth;
}

/// Replaces the footholds by their origins, each once and with the best truth that reaches it.
void Joiner::climb(std::vector<Foothold>& footholds, LinkId link) {
  above_.clear();
  for (const Foothold& from : footholds) {
    skeleton_->for_each_origin(from.node, subscriptions_->nfa()[link], [&](NodeIndex origin) {
      if (reached_[origin] >= from.truth) return false;
      if (std::exchange(reached_[origin], from.truth) == Truth::no) above_.push_back({origin});
      return true;
    });
  }
  for (Foothold& origin : above_) origin.truth = std::exchange(reached_[origin.node], Truth::no);
  footholds.swap(above_);
}

}  // namespace coppice::worker::filter
