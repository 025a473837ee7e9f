#include "worker/steps/ancestor_index.hpp"

#include <algorithm>

#include "base/supervision.hpp"

namespace coppice::worker {

AncestorIndex::AncestorIndex(const NodeSet& targets, bool includes_self)
    : includes_self_(includes_self) {
  if (targets.empty()) return;
  lefts_ = targets.nodes();
  rights_ = targets.rights();
  links_.reserve(lefts_.size());
  checkpoint_after(lefts_.size());
  std::uint32_t around = kNone;
  for (std::uint32_t at = 0; at < lefts_.size(); around = at++) {
    while (around != kNone && rights_[around] < lefts_[at]) around = outer(around);
    Link link{around, around, depth(around) + 1};
    const std::uint32_t far = around == kNone ? kNone : links_[around].jump;
    if (far != kNone && depth(around) - depth(far) == depth(far) - depth(links_[far].jump)) {
      link.jump = links_[far].jump;
    }
    links_.push_back(link);
  }
}

template <typename Test>
std::uint32_t AncestorIndex::climb(std::uint32_t at, Test suffices) const {
  while (at != kNone && !suffices(at)) {
    const std::uint32_t far = links_[at].jump;
    at = far != kNone && !suffices(far) ? far : outer(at);
  }
  return at;
}

std::uint32_t AncestorIndex::nearest(NodeId context) const {
  checkpoint_after(1);
  const auto before = static_cast<std::uint32_t>(
      std::ranges::lower_bound(lefts_, context + (includes_self_ ? 1 : 0)) - lefts_.begin());
  if (before == 0) return kNone;
  return climb(before - 1, [&](std::uint32_t at) { return rights_[at] >= context; });
}

void AncestorIndex::append(NodeId context, const plan::Ranks& ranks, Nodes& out) const {
  std::uint32_t at = nearest(context);
  const std::uint64_t size = depth(at);
  if (ranks.first > size) return;
  const std::uint64_t last = std::min(ranks.last, size);
  const std::uint64_t deepest = ranks.from_end ? last : size + 1 - ranks.first;
  at = climb(at, [&](std::uint32_t target) { return depth(target) <= deepest; });
  checkpoint_after(last - ranks.first);
  for (std::uint64_t rank = ranks.first; rank <= last; ++rank, at = outer(at)) {
    out.push_back(lefts_[at]);
  }
}

}  // namespace coppice::worker
