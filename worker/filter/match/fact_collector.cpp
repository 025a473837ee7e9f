#include "worker/filter/match/fact_collector.hpp"

#include <cmath>

#include "xpath/notes/observations.hpp"

namespace coppice::worker::filter {
namespace {

/// Returns whether that changes the first value.
bool offer_first(NodeFacts& known, Tally& tally, std::uint64_t order, std::string_view value) {
  if (tally.first == kNone) {
    tally.first = static_cast<std::uint32_t>(known.firsts.size());
    known.firsts.emplace_back();
  } else if (known.firsts[tally.first].order < order) {
    return false;
  }
  known.firsts[tally.first] = {order, std::string(value)};
  return true;
}

}  // namespace

void FactCollector::start_document() {
  ++document_;
  fired_in_.resize(subscriptions_->join_groups().bound());
  tried_on_.resize(subscriptions_->conditions().bound());
}

void FactCollector::ended(NodeIndex node, std::optional<std::string_view> value) {
  const DfaState& state = *(*skeleton_)[node].state;
  const Constants& constants = subscriptions_->facts().constants();
  Reading reading{value.value_or("")};
  if (value && (state.reads & (Probe::kNumbers | Probe::kRange)) != 0) {
    reading.number = xpath::read_number(*value);
  }
  for (const ProbeId probe : state.end_probes) report(node, probe, reading);
  if (value && (state.reads & Probe::kStrings) != 0) report_constant(node, constants.find(*value));
  if (!std::isnan(reading.number)) {
    for (const ProbeId probe : state.range_probes) report(node, probe, reading);
    if ((state.reads & Probe::kNumbers) != 0) report_constant(node, constants.find(reading.number));
  }
  if (!state.is_anchor) return;
  decide(node);
  skeleton_->trim_facts(node);
}

void FactCollector::report(NodeIndex node, ProbeId id, const Reading& reading) {
  const Facts& facts = subscriptions_->facts();
  const Probe& probe = facts.probe(id);
  skeleton_->for_each_origin(node, subscriptions_->nfa()[probe.link], [&](NodeIndex origin) {
    NodeFacts& known = skeleton_->facts(origin);
    Tally& tally = known[probe.fact];
    bool is_news =
        ++tally.count == 1 || reading.number < tally.least || reading.number > tally.most;
    if (reading.number < tally.least) tally.least = reading.number;
    if (reading.number > tally.most) tally.most = reading.number;
    if ((probe.reads & Probe::kFirst) != 0) {
      is_news = offer_first(known, tally, (*skeleton_)[node].order, reading.text) || is_news;
    }
    // If this told the origin nothing new, those further up know it too, and the walk can stop.
    return is_news || facts[probe.fact].is_counted;
  });
}

/// Walks the shorter side: the probes that name the constant, or those that reach the node.
void FactCollector::report_constant(NodeIndex node, const Constants::ByProbe* facts) {
  if (facts == nullptr) return;
  const FlatMap<ProbeId, LinkId>& links = (*skeleton_)[node].state->equality_probes;
  const auto report_if_both = [&](LinkId link, FactId fact) {
    if (link != kNone && fact != kNone) tell_origins(node, link, fact);
  };
  if (facts->size() < links.size()) {
    facts->for_each([&](ProbeId probe, FactId fact) { report_if_both(links.find(probe), fact); });
  } else {
    links.for_each([&](ProbeId probe, LinkId link) { report_if_both(link, facts->find(probe)); });
  }
}

void FactCollector::decide(NodeIndex anchor) {
  const Facts& facts = subscriptions_->facts();
  Node& node = (*skeleton_)[anchor];
  node.is_open = false;
  met_.clear();
  for (const Roles* roles : node.state->with_untriggered) try_triggers(anchor, roles->untriggered);
  if (node.facts) {
    for (const Tally& tally : node.facts->tallies()) {
      __builtin_prefetch(facts[tally.fact].triggers.data());
    }
    for (const Tally& tally : node.facts->tallies()) {
      const Fact& fact = facts[tally.fact];
      try_triggers(anchor, fact.triggers);
      if (tally.least > tally.most) continue;
      const Probe& probe = facts.probe(fact.probe);
      try_triggers(anchor, probe.at_least.triggers, tally.most);
      try_triggers(anchor, probe.at_most.triggers, -tally.least);
    }
  }
  const bool has_candidates = skeleton_->holds_candidate(anchor);
  for (const ConditionId id : met_) {
    const Condition& condition = subscriptions_->conditions()[id];
    if (condition.fact != kNone) publish(anchor, condition);
    if (!has_candidates) continue;
    for (const Listener& listener : condition.listeners) {
      skeleton_->facts(anchor).fire(listener);
      fired_in_[listener.join_group] = document_;
      if (listener.other != kNone) subscriptions_->prefetch(listener);
    }
  }
}

/// Evaluates the conditions of these triggers, and notes those that are met. One that waits for
/// `last()` counts as met, and the join tries it again.
void FactCollector::try_triggers(NodeIndex anchor, std::span<const Trigger> triggers,
                                 double most_bound) {
  const Node& node = (*skeleton_)[anchor];
  for (const Trigger& trigger : triggers) {
    if (trigger.bound > most_bound) return;
    if (is_simple(trigger.guard.kind) && evaluator_->passes(node, trigger.guard) == Truth::no)
      continue;
    // The parts of an `or` each trigger it.
    if (trigger.is_proof ||
        (std::exchange(tried_on_[trigger.condition], node.order) != node.order &&
         evaluator_->meets(anchor, trigger.condition) != Truth::no)) {
      met_.push_back(trigger.condition);
      __builtin_prefetch(&subscriptions_->conditions()[trigger.condition]);
    }
  }
}

void FactCollector::publish(NodeIndex anchor, const Condition& condition) {
  tell_origins(anchor, condition.link, condition.fact);
  if (!condition.ranks) return;
  const std::uint64_t rank = skeleton_->facts((*skeleton_)[anchor].parent)[condition.fact].count;
  skeleton_->facts(anchor)[NodeFacts::rank_by(condition.fact)].count = rank;
}

void FactCollector::tell_origins(NodeIndex node, LinkId link, FactId fact) {
  __builtin_prefetch(&subscriptions_->facts()[fact]);
  skeleton_->for_each_origin(node, subscriptions_->nfa()[link], [&](NodeIndex origin) {
    return ++skeleton_->facts(origin)[fact].count == 1 || subscriptions_->facts()[fact].is_counted;
  });
}

}  // namespace coppice::worker::filter
