#include "worker/shipping/twig_joiner.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "base/stopwatch.hpp"
#include "base/wire.hpp"
#include "partition/windows.hpp"
#include "worker/joins/semi_join.hpp"
#include "worker/joins/twig_stack.hpp"
#include "worker/protocol.hpp"

namespace coppice::worker {
namespace {

using storage::Stream;

partition::Windows cut_windows(const Op& twig, std::span<const Stream> streams,
                               std::uint32_t size) {
  std::vector<std::uint32_t> parents;
  std::vector<partition::LabelStream> labels;
  for (std::size_t node = 0; node < streams.size(); ++node) {
    parents.push_back(twig.twig[node].parent);
    labels.push_back({streams[node].left, streams[node].right});
  }
  return {parents, labels, size};
}

ShippedJoin join_of(const Op& twig, std::span<const Stream> streams,
                    const partition::Share& share) {
  ShippedJoin join{twig.twig, twig.output, std::vector<Labels>(streams.size())};
  for (std::size_t node = 0; node < streams.size(); ++node) {
    for (const partition::IndexRange range : share[node]) {
      join.streams[node].append(streams[node], range.begin, range.end);
    }
  }
  return join;
}

}  // namespace

TwigCounts& TwigCounts::operator+=(const TwigCounts& other) {
  std::apply(
      [&](auto&... sums) {
        std::apply([&](auto... terms) { ((sums += terms), ...); }, fields(other));
      },
      fields(*this));
  return *this;
}

Nodes TwigJoiner::matches(const Op& twig, std::span<const Stream> streams) {
  std::size_t nodes = 0;
  for (const Stream& stream : streams.subspan(1)) nodes += stream.left.size();
  counts_.input += nodes;
  if (should_ship(nodes)) return join_in_windows(twig, streams);
  const Stopwatch watch;
  const TwigStack join(twig.twig, streams);
  Nodes found = join.matches_of(twig.output);
  peers_->record_join(nodes, watch.seconds());
  counts_.solutions += join.solution_nodes();
  return found;
}

bool TwigJoiner::should_ship(std::size_t nodes) const {
  if (shipment_->shipping != Shipping::automatic) return shipment_->shipping == Shipping::on;
  const std::vector<double>& loads = shipment_->loads;
  const double own = loads.at(peers_->own_rank() - 1);
  const double mean =
      std::accumulate(loads.begin(), loads.end(), 0.0) / static_cast<double>(loads.size());
  return own > mean && nodes > shipment_->window_size &&
         peers_->pays_to_ship(static_cast<double>(nodes) * (own - mean) / own);
}

Nodes TwigJoiner::join_in_windows(const Op& twig, std::span<const Stream> streams) {
  const Stopwatch watch;
  const partition::Windows windows = cut_windows(twig, streams, shipment_->window_size);
  const auto own = static_cast<std::size_t>(peers_->own_rank() - 1);
  // Segments differ in their rounding, so that the fractions of windows even out among workers.
  const double rounding = std::fmod(streams.back().left.back() * std::numbers::phi, 1.0);
  const std::vector<std::uint32_t> counts =
      partition::share_out(shipment_->loads, own, windows.size(), rounding);
  std::vector<ShippedJoin> joins(counts.size());
  std::uint32_t dealt = 0;
  for (std::size_t worker = 0; worker < counts.size(); ++worker) {
    if (counts[worker] == 0) continue;
    joins[worker] = join_of(twig, streams, windows.share({dealt, dealt + counts[worker]}));
    dealt += counts[worker];
  }
  counts_.partitioning_seconds += watch.seconds();
  counts_.windows += windows.size();
  if (detailed_) {
    const partition::NodeCounts nodes = windows.count_nodes();
    counts_ += {.initial = nodes.initial,
                .duplicated = nodes.duplicated,
                .trimmed = nodes.trimmed,
                .processed = nodes.processed};
  }

  const auto has_work = [&](std::size_t worker) {
    return !joins[worker].streams.empty() && !joins[worker].streams[0].left.empty();
  };
  std::vector<std::future<std::string>> replies;
  for (std::size_t worker = 0; worker < joins.size(); ++worker) {
    if (worker == own || !has_work(worker)) continue;
    replies.push_back(peers_->ship(static_cast<transport::Rank>(worker + 1), joins[worker],
                                   counts_.shipped_bytes));
  }
  Nodes found = has_work(own) ? joins[own].run() : Nodes();
  for (std::future<std::string>& reply : replies) {
    found = unite(found, wire::decode<Nodes>(result_of(reply.get())));
  }
  return found;
}

}  // namespace coppice::worker
