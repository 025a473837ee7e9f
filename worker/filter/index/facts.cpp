#include "worker/filter/index/facts.hpp"

#include "base/bytes.hpp"

namespace coppice::worker::filter {
namespace {

/// Starts with a byte that UTF-8 never has, so that no string has the same key.
std::string key_of(double number) {
  std::string key = "\xff";
  put_fixed(key, number == 0 ? 0.0 : number);
  return key;
}

}  // namespace

FactId Facts::reaching(LinkId link, std::uint8_t reads) {
  const StateId end = (*nfa_)[link].end;
  ProbeId& id = probe_ids_[link];
  if (id == kNone) {
    id = probes_.add({.link = link});
    probes_[id].fact = facts_.add({.probe = id});
    nfa_->change_roles(end).probes.push_back(id);
  }
  Probe& probe = probes_[id];
  if ((reads & ~probe.reads) != 0) nfa_->change_roles(end);
  probe.reads |= reads;
  return probe.fact;
}

FactId Facts::equalling(LinkId link, std::string_view constant) {
  longest_constant_ = std::max(longest_constant_, constant.size());
  return with_key(reaching(link, Probe::kStrings), constant);
}

FactId Facts::equalling(LinkId link, double constant) {
  return with_key(reaching(link, Probe::kNumbers), key_of(constant));
}

FactId Facts::with_key(FactId reached, std::string_view key) {
  const ProbeId probe = facts_[reached].probe;
  ++probes_[probe].equalities;
  auto& [stored_key, by_probe] = *constants_.try_emplace(std::string(key)).first;
  FactId& id = by_probe[probe];
  if (id == kNone) {
    id = facts_.add({.probe = probe, .constant = &stored_key});
    retain(reached);
  }
  return id;
}

ConditionId Facts::release(FactId id) {
  if (--facts_[id].uses > 0) return kNone;
  const Fact fact = facts_.remove(id);
  if (fact.constant != nullptr) {
    const auto constant = constants_.find(*fact.constant);
    constant->second.erase(fact.probe);
    if (constant->second.empty()) constants_.erase(constant);
    release(probes_[fact.probe].fact);
  } else if (fact.probe != kNone) {
    const LinkId link = probes_.remove(fact.probe).link;
    probe_ids_.erase(link);
    std::erase(nfa_->change_roles((*nfa_)[link].end).probes, fact.probe);
  }
  return fact.condition;
}

const Facts::ByProbe* Facts::find(std::string_view value) const {
  const auto found = constants_.find(value);
  return found == constants_.end() ? nullptr : &found->second;
}

const Facts::ByProbe* Facts::find(double value) const { return find(key_of(value)); }

}  // namespace coppice::worker::filter
