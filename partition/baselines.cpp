#include <algorithm>
#include <map>
#include <unordered_map>

#include "partition/distribution.hpp"
#include "partition/placement.hpp"
#include "partition/renumbering.hpp"

namespace coppice::partition {
namespace {

/// The indexes of a document's segments.
using Document = std::vector<std::uint32_t>;

std::vector<Document> documents_of(std::span<const Segment> segments) {
  std::vector<Document> documents;
  std::unordered_map<std::uint64_t, std::size_t> indexes;
  for (std::uint32_t segment = 0; segment < segments.size(); ++segment) {
    const auto [entry, added] = indexes.try_emplace(segments[segment].document, documents.size());
    if (added) documents.emplace_back();
    documents[entry->second].push_back(segment);
  }
  return documents;
}

Point point_of(const Document& document, std::span<const Segment> segments) {
  if (document.size() == 1) return normalised(segments[document[0]].names);
  std::map<NameId, std::uint64_t> counts;
  for (const std::uint32_t segment : document) {
    for (const NameCount& entry : segments[segment].names) counts[entry.name] += entry.count;
  }
  std::vector<NameCount> names;
  names.reserve(counts.size());
  for (const auto& [name, count] : counts) names.push_back({name, count});
  return normalised(names);
}

/// Turns the steps' rows of the tree, which are documents, into segments.
void count_segments(PlacementSteps& steps, std::span<const Document> documents,
                    const Dendrogram& tree) {
  std::vector<std::uint32_t> before(tree.order.size() + 1);
  for (std::size_t row = 0; row < tree.order.size(); ++row) {
    before[row + 1] = before[row] + static_cast<std::uint32_t>(documents[tree.order[row]].size());
  }
  for (PlacementStep& step : steps) {
    step.segments = before[step.segment + step.segments] - before[step.segment];
    step.segment = documents[tree.order[step.segment]].front();
  }
}

/// Starts from `clusters` of the tree, whose cost is their bytes.
Placement distribute(std::span<const Segment> segments, std::span<const Document> documents,
                     const Dendrogram& tree, std::span<const IndexRange> clusters,
                     const PlacementOptions& options) {
  std::vector<double> bytes_before{0};
  for (const std::uint32_t document : tree.order) {
    double bytes = bytes_before.back();
    for (const std::uint32_t segment : documents[document]) {
      bytes += static_cast<double>(segments[segment].bytes);
    }
    bytes_before.push_back(bytes);
  }
  const auto part_of = [&](IndexRange rows) {
    return Part{rows, bytes_before[rows.end] - bytes_before[rows.begin]};
  };
  const Refinement into_subclusters{[&](const Part& part) -> std::vector<Part> {
    if (part.rows.size() < 2) return {};
    const std::uint32_t at = tree.split(part.rows);
    return {part_of({part.rows.begin, at}), part_of({at, part.rows.end})};
  }};

  std::vector<Part> parts(clusters.size());
  std::ranges::transform(clusters, parts.begin(), part_of);
  Distribution distribution(options.workers, {}, options.steps);
  distribution.run(std::move(parts), {&into_subclusters, 1}, options.tolerance);

  Placement placement{std::vector<WorkerId>(segments.size())};
  for (const WorkerId worker : distribution.workers()) {
    for (const Part& part : distribution.parts_of(worker)) {
      for (std::uint32_t row = part.rows.begin; row < part.rows.end; ++row) {
        for (const std::uint32_t segment : documents[tree.order[row]]) {
          placement.homes[segment] = worker;
        }
      }
    }
  }
  if (options.steps != nullptr) count_segments(*options.steps, documents, tree);
  renumber_workers(placement, segments, options.workers, options.steps);
  return placement;
}

}  // namespace

Placement place_doc(std::span<const Segment> segments, const PlacementOptions& options) {
  const std::vector<Document> documents = documents_of(segments);
  Dendrogram in_order;
  std::vector<IndexRange> singles;
  for (std::uint32_t document = 0; document < documents.size(); ++document) {
    in_order.order.push_back(document);
    singles.push_back({document, document + 1});
  }
  return distribute(segments, documents, in_order, singles, options);
}

Placement place_dclus(std::span<const Segment> segments, const PlacementOptions& options) {
  const std::vector<Document> documents = documents_of(segments);
  std::vector<Point> points;
  points.reserve(documents.size());
  for (const Document& document : documents) points.push_back(point_of(document, segments));
  const Dendrogram tree = cluster(points, Metric::euclidean, options.linkage);
  return distribute(segments, documents, tree, tree.cut(options.workers), options);
}

}  // namespace coppice::partition
