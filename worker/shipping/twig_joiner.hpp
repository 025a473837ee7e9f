// Decides where a twig join runs. An overloaded worker cuts the streams into windows and ships some
// to idle workers; otherwise it runs TwigStack itself.
#pragma once

#include <span>
#include <vector>

#include "plan/set_ops.hpp"
#include "plan/shipping.hpp"
#include "worker/shipping/peers.hpp"
#include "worker/shipping/window_report.hpp"

namespace coppice::worker {

/// The coordinator's part of streams-based partitioning.
struct Shipment {
  plan::Shipping shipping = plan::Shipping::off;
  std::uint32_t window_size = 1;
  std::vector<double> loads;  // of each worker, with this job, in stream nodes

  static auto fields(auto& self) { return std::tie(self.shipping, self.window_size, self.loads); }
};

/// What the twig joins of a task did.
struct TwigCounts {
  std::uint64_t input = 0;      // stream nodes
  std::uint64_t solutions = 0;  // nodes in the path solutions of joins that were not cut
  // Of the joins that were cut into windows, as in Table 5 of Machdi, Amagasa and Kitagawa.
  std::uint64_t windows = 0;
  std::uint64_t initial = 0;
  std::uint64_t duplicated = 0;
  std::uint64_t trimmed = 0;
  std::uint64_t processed = 0;
  std::uint64_t shipped_bytes = 0;
  double partitioning_seconds = 0;

  TwigCounts& operator+=(const TwigCounts& other);

  static auto fields(auto& self) {
    return std::tie(self.input, self.solutions, self.windows, self.initial, self.duplicated,
                    self.trimmed, self.processed, self.shipped_bytes, self.partitioning_seconds);
  }
};

/// Runs the twig joins of one task, and shares their windows with less busy workers.
class TwigJoiner {
 public:
  /// `detailed` also counts what takes time to count.
  TwigJoiner(const Shipment& shipment, Peers& peers, bool detailed)
      : shipment_(&shipment), peers_(&peers), detailed_(detailed) {}

  storage::Nodes matches(const plan::op::Twig& twig, std::span<const storage::Stream> streams);
  const TwigCounts& counts() const { return counts_; }
  /// Empty unless `detailed`.
  const std::vector<WindowReport>& reports() const { return reports_; }

 private:
  /// Why a join of so many nodes is to be cut into windows, or is not.
  ShippingReason decide(std::size_t nodes) const;
  storage::Nodes join_in_windows(const plan::op::Twig& twig,
                                 std::span<const storage::Stream> streams, ShippingReason reason);

  const Shipment* shipment_;
  Peers* peers_;
  bool detailed_;
  TwigCounts counts_;
  std::vector<WindowReport> reports_;
};

}  // namespace coppice::worker
