// An index of the targets of one step, sorted by their parent or document. The picker asks it for
// the nth target from each context node.
#pragma once

#include <cstdint>
#include <vector>

#include "base/supervision.hpp"
#include "plan/plan.hpp"
#include "storage/ids.hpp"
#include "worker/vocabulary.hpp"

namespace coppice::worker {

/// Ranks the targets on a sideways or descendant axis of any context, by arithmetic on
/// their labels. Listing them for each context would be quadratic.
class AxisIndex {
 public:
  struct Entry {
    storage::DocumentLabel group = 0;  // the parent among siblings, else the document node
    storage::DocumentLabel left = 0;
    storage::DocumentLabel right = 0;
    storage::NodeId node = kNone;  // none if it lies in another slice
    bool marked = false;
  };

  AxisIndex(Axis axis, std::vector<Entry> targets);

  /// Visits the targets at `ranks` along the axis, in document order.
  template <typename Visit>
  void visit(const Entry& context, const plan::Ranks& ranks, Visit visit_target) {
    const std::size_t size = locate(context);
    if (ranks.first > size) return;
    const std::size_t last = std::min<std::uint64_t>(ranks.last, size);
    checkpoint_after(last - ranks.first + 1);
    const bool backwards = plan::is_reverse(axis_) != ranks.from_end;
    std::size_t at = first_ + (backwards ? size - last : ranks.first - 1);
    auto ancestor = ancestors_.rbegin();
    for (std::size_t rank = ranks.first; rank <= last; ++rank, ++at) {
      for (; ancestor != ancestors_.rend() && *ancestor <= at; ++ancestor) ++at;
      visit_target(targets_[at]);
    }
  }

 private:
  /// Sets `first_` and `ancestors_`, and returns how many targets the context has.
  std::size_t locate(const Entry& context);
  std::size_t first_from(storage::DocumentLabel group, storage::DocumentLabel left) const;

  Axis axis_;
  std::vector<Entry> targets_;        // by group, then in document order
  std::vector<std::uint32_t> outer_;  // for `preceding`: the nearest target around each
  std::size_t first_ = 0;
  std::vector<std::uint32_t> ancestors_;  // in the range but not on the axis; innermost first
};

}  // namespace coppice::worker
