#include "worker/shipping/twig_joiner.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "base/stopwatch.hpp"
#include "base/wire.hpp"
#include "partition/windows.hpp"
#include "storage/joins/semi_join.hpp"
#include "worker/joins/twig_stack.hpp"
#include "worker/protocol.hpp"
#include "worker/vocabulary.hpp"

namespace coppice::worker {
namespace {

using storage::Stream;

/// Loads are rough counts of nodes, and a shipped node costs about twice the CPU time of one that
/// stays. So a worker ships unasked only if it has this many times the mean load.
constexpr double kOverload = 1.5;

partition::Windows cut_windows(const plan::op::Twig& twig, std::span<const Stream> streams,
                               std::uint32_t size) {
  std::vector<std::uint32_t> parents;
  std::vector<partition::LabelStream> labels;
  for (std::size_t node = 0; node < streams.size(); ++node) {
    parents.push_back(twig.nodes[node].parent);
    labels.push_back({streams[node].left, streams[node].right});
  }
  return {parents, labels, size};
}

ShippedJoin join_of(const plan::op::Twig& twig, std::span<const Stream> streams,
                    const partition::Share& share) {
  ShippedJoin join{twig.nodes, twig.output, std::vector<Labels>(streams.size())};
  for (std::size_t node = 0; node < streams.size(); ++node) {
    for (const partition::IndexRange range : share[node]) {
      join.streams[node].append(streams[node], range.begin, range.end);
    }
  }
  return join;
}

/// Adds a report for each worker that was dealt windows. `report` has what they have in common, and
/// the number of the first window.
void report_shares(WindowReport report, std::span<const std::uint32_t> windows,
                   std::span<const ShippedJoin> joins, std::span<const std::uint64_t> sent_bytes,
                   std::vector<WindowReport>& reports) {
  for (std::size_t worker = 0; worker < windows.size(); ++worker) {
    if (windows[worker] == 0) continue;
    report.receiver = transport::rank_of_worker(worker);
    report.windows = windows[worker];
    report.bytes = sent_bytes[worker];
    report.nodes = 0;
    for (const Labels& stream : std::span(joins[worker].streams).subspan(1)) {
      report.nodes += stream.left.size();
    }
    reports.push_back(report);
    report.first_window += windows[worker];
  }
}

/// Shares come in the order of their windows, so as a rule only the end of `found` overlaps `more`.
void add_matches(Nodes& found, const Nodes& more) {
  if (more.empty()) return;
  const auto overlap = std::ranges::lower_bound(found, more.front());
  const Nodes tail = storage::unite({overlap, found.end()}, more);
  found.erase(overlap, found.end());
  found.insert(found.end(), tail.begin(), tail.end());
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

Nodes TwigJoiner::matches(const plan::op::Twig& twig, std::span<const Stream> streams) {
  std::size_t nodes = 0;
  for (const Stream& stream : streams.subspan(1)) nodes += stream.left.size();
  counts_.input += nodes;
  const ShippingReason reason = decide(nodes);
  if (reason == ShippingReason::forced || reason == ShippingReason::overloaded) {
    return join_in_windows(twig, streams, reason);
  }
  if (detailed_) {
    const auto size_of = [](const Stream& stream) { return stream.left.size(); };
    const auto largest = std::ranges::max_element(streams.subspan(1), {}, size_of);
    reports_.push_back({.stream = twig.streams.at(largest - streams.begin()),
                        .receiver = peers_->own_rank(),
                        .reason = reason,
                        .nodes = nodes});
  }
  const Stopwatch watch;
  const TwigStack join(twig.nodes, streams);
  Nodes found = join.matches_of(twig.output);
  peers_->record_join(nodes, watch.seconds());
  counts_.solutions += join.solution_nodes();
  return found;
}

ShippingReason TwigJoiner::decide(std::size_t nodes) const {
  if (shipment_->shipping == plan::Shipping::on) return ShippingReason::forced;
  if (shipment_->shipping == plan::Shipping::off) return ShippingReason::switched_off;
  const std::vector<double>& loads = shipment_->loads;
  const double own = loads.at(worker_at(peers_->own_rank()));
  const double mean =
      std::accumulate(loads.begin(), loads.end(), 0.0) / static_cast<double>(loads.size());
  if (own <= kOverload * mean) return ShippingReason::not_overloaded;
  if (nodes <= shipment_->window_size) return ShippingReason::one_window;
  // Each receiver's share has to pay for a message of its own.
  const auto receivers = std::ranges::count_if(loads, [&](double load) { return load < mean; });
  const bool pays =
      receivers > 0 && peers_->pays_to_ship(static_cast<double>(nodes) * (own - mean) / own /
                                            static_cast<double>(receivers));
  return pays ? ShippingReason::overloaded : ShippingReason::too_cheap;
}

Nodes TwigJoiner::join_in_windows(const plan::op::Twig& twig, std::span<const Stream> streams,
                                  ShippingReason reason) {
  const Stopwatch watch;
  const partition::Windows windows = cut_windows(twig, streams, shipment_->window_size);
  const std::size_t own = worker_at(peers_->own_rank());
  // Segments differ in their rounding, so that the fractions of windows even out among workers.
  const double rounding = std::fmod(streams.back().left.back() * std::numbers::phi, 1.0);
  const partition::IndexRange untrimmed = windows.untrimmed();
  const std::vector<std::uint32_t> counts =
      partition::share_out(shipment_->loads, own, untrimmed.size(), rounding);
  std::vector<ShippedJoin> joins(counts.size());
  std::uint32_t dealt = untrimmed.begin;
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
  std::vector<std::uint64_t> sent_bytes(joins.size());
  for (std::size_t worker = 0; worker < joins.size(); ++worker) {
    if (worker == own || !has_work(worker)) continue;
    replies.push_back(
        peers_->ship(transport::rank_of_worker(worker), joins[worker], sent_bytes[worker]));
    counts_.shipped_bytes += sent_bytes[worker];
  }
  if (detailed_) {
    report_shares({.stream = twig.streams.at(windows.initial_node()),
                   .reason = replies.empty() ? ShippingReason::nothing_to_share : reason,
                   .first_window = untrimmed.begin},
                  counts, joins, sent_bytes, reports_);
  }
  const Nodes own_matches = has_work(own) ? joins[own].run() : Nodes();
  Nodes found;
  auto reply = replies.begin();
  for (std::size_t worker = 0; worker < joins.size(); ++worker) {
    if (worker == own) {
      add_matches(found, own_matches);
    } else if (has_work(worker)) {
      add_matches(found, wire::decode<Nodes>(result_of((reply++)->get())));
    }
  }
  return found;
}

}  // namespace coppice::worker
