#include "partition/grid.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace coppice::partition {
namespace {

/// The names of a twig's nodes: one for each distinct start of a path.
std::vector<NameId> nodes_of(const TwigQuery& query) {
  std::vector<NameId> nodes;
  std::map<std::pair<std::size_t, NameId>, std::size_t> children;
  for (const Path& path : query.paths) {
    std::size_t parent = 0;
    for (const NameId name : path) {
      const auto [child, added] = children.try_emplace({parent, name}, nodes.size() + 1);
      if (added) nodes.push_back(name);
      parent = child->second;
    }
  }
  return nodes;
}

std::uint64_t stream_size(const Segment& segment, NameId name) {
  if (name == kAnyName) {
    std::uint64_t all = 0;
    for (const NameCount& entry : segment.names) all += entry.count;
    return all;
  }
  const auto found = std::ranges::lower_bound(segment.names, name, {}, &NameCount::name);
  return found != segment.names.end() && found->name == name ? found->count : 0;
}

/// The sum of the nodes' streams, or nothing if the containment rule fails.
std::optional<double> input_size(const Segment& segment, std::span<const NameId> nodes) {
  std::uint64_t sum = 0;
  for (const NameId name : nodes) {
    const std::uint64_t size = stream_size(segment, name);
    if (size == 0) return std::nullopt;
    sum += size;
  }
  return static_cast<double>(sum);
}

/// Eq. 1 without alpha. `computed` and `sent` are in nodes for each input node.
double seconds(const Rates& rates, double input, double computed, double sent) {
  return rates.cell_seconds + input * (1 / rates.read + computed / rates.join + sent / rates.send);
}

}  // namespace

Grid::Grid(std::vector<Segment> segments, std::vector<TwigQuery> queries, const Rates& rates,
           const MeasuredCost& measured)
    : segments_(std::move(segments)), queries_(std::move(queries)), rates_(rates), starts_{0} {
  for (const TwigQuery& query : queries_) query_nodes_.push_back(nodes_of(query));
  for (std::uint32_t segment = 0; segment < segments_.size(); ++segment) {
    for (std::uint32_t query = 0; query < queries_.size(); ++query) {
      const std::optional<double> modelled = modelled_seconds(segment, query);
      if (!modelled) continue;
      const double taken = measured ? measured(segment, query).value_or(*modelled) : *modelled;
      cells_.push_back({query, queries_[query].alpha * taken});
    }
    starts_.push_back(cells_.size());
  }
}

std::span<const Cell> Grid::cells(std::uint32_t segment) const {
  return std::span(cells_).subspan(starts_[segment], starts_[segment + 1] - starts_[segment]);
}

double Grid::cost(std::uint32_t segment, std::uint32_t query) const {
  const std::span<const Cell> row = cells(segment);
  const auto found = std::ranges::lower_bound(row, query, {}, &Cell::query);
  return found != row.end() && found->query == query ? found->cost : 0;
}

double Grid::path_cost(std::uint32_t segment, std::uint32_t query, std::size_t path) const {
  const double whole = modelled_seconds(segment, query).value_or(0);
  if (whole == 0) return 0;
  const TwigQuery& twig = queries_[query];
  const double input = *input_size(segments_[segment], twig.paths[path]);
  return cost(segment, query) * seconds(rates_, input, 1 + 2 * twig.beta, twig.beta) / whole;
}

double Grid::request_cost(std::uint32_t query) const {
  return queries_[query].alpha * rates_.request_seconds;
}

std::optional<double> Grid::modelled_seconds(std::uint32_t segment, std::uint32_t query) const {
  const std::optional<double> input = input_size(segments_[segment], query_nodes_[query]);
  if (!input) return std::nullopt;
  const TwigQuery& twig = queries_[query];
  return seconds(rates_, *input, 1 + 3 * twig.beta + twig.gamma, twig.gamma);
}

}  // namespace coppice::partition
