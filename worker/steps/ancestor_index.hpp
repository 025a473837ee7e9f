// An index of the targets of a step to ancestors. It finds the nth of them above any node in
// logarithmic time, where walking up would take as long as the tree is deep.
#pragma once

#include <cstdint>
#include <vector>

#include "plan/op_id.hpp"
#include "worker/steps/node_set.hpp"

namespace coppice::worker {

/// Targets are named by their places in document order, and `kNone` stands for no target.
class AncestorIndex {
 public:
  /// `targets` must outlive this.
  AncestorIndex(const NodeSet& targets, bool includes_self);

  std::uint32_t nearest(NodeId context) const;
  /// The nearest target around another.
  std::uint32_t outer(std::uint32_t target) const { return links_[target].outer; }
  /// How many targets there are from this one outwards.
  std::uint32_t depth(std::uint32_t target) const {
    return target == kNone ? 0 : links_[target].depth;
  }
  /// Appends the targets at `ranks`, which count outwards, from the innermost to the outermost.
  void append(NodeId context, const plan::Ranks& ranks, Nodes& out) const;

 private:
  struct Link {
    std::uint32_t outer = kNone;
    /// A target further out. The lengths of the jumps are skew-binary numbers, so that a search
    /// outwards takes logarithmic time.
    std::uint32_t jump = kNone;
    std::uint32_t depth = 1;
  };
  /// The first target from `at` outwards that `suffices`. So must all those around it.
  template <typename Test>
  std::uint32_t climb(std::uint32_t at, Test suffices) const;

  NodeSpan lefts_;
  NodeSpan rights_;
  bool includes_self_;
  std::vector<Link> links_;
};

}  // namespace coppice::worker
