#include "partition/subgrids.hpp"

#include <algorithm>
#include <set>

namespace coppice::partition {
namespace {

Dendrogram cluster_segments(const Grid& grid, Linkage linkage) {
  std::vector<std::uint32_t> touched;
  std::vector<Point> points;
  for (std::uint32_t segment = 0; segment < grid.segments().size(); ++segment) {
    if (grid.cells(segment).empty()) continue;
    touched.push_back(segment);
    points.push_back(normalised(grid.segments()[segment].names));
  }
  Dendrogram tree = cluster(points, Metric::euclidean, linkage);
  for (std::uint32_t& point : tree.order) point = touched[point];
  return tree;
}

Dendrogram cluster_queries(const Grid& grid, Linkage linkage) {
  std::vector<Point> points;
  for (const TwigQuery& query : grid.queries()) {
    std::set<NameId> names;
    for (const Path& path : query.paths) names.insert(path.begin(), path.end());
    names.erase(kAnyName);
    Point& point = points.emplace_back();
    for (const NameId name : names) point.push_back({name, 1});
  }
  return cluster(points, Metric::manhattan, linkage);
}

/// What is left of `whole` without `piece`, which has some of its rows.
Part remainder(const Part& whole, const Part& piece, IndexRange rows) {
  Part rest{rows, std::max(whole.cost - piece.cost, 0.0)};
  auto taken = piece.columns.begin();
  for (Part::Column column : whole.columns) {
    if (taken != piece.columns.end() && taken->query == column.query) {
      column.cells -= taken->cells;
      ++taken;
    }
    if (column.cells > 0) rest.columns.push_back(column);
  }
  return rest;
}

}  // namespace

Subgrids::Subgrids(const Grid& grid, Linkage linkage)
    : grid_(grid),
      segments_(cluster_segments(grid, linkage)),
      queries_(cluster_queries(grid, linkage)),
      positions_(queries_.order.size()) {
  for (std::uint32_t position = 0; position < positions_.size(); ++position) {
    positions_[queries_.order[position]] = position;
  }
}

Part Subgrids::part_of(IndexRange rows) const {
  Part part{rows};
  std::vector<std::uint32_t> cells(positions_.size());
  for (std::uint32_t row = rows.begin; row < rows.end; ++row) {
    for (const Cell& cell : grid_.cells(segment_at(row))) {
      part.cost += cell.cost;
      ++cells[cell.query];
    }
  }
  for (const std::uint32_t query : queries_.order) {
    if (cells[query] > 0) part.columns.push_back({query, cells[query]});
  }
  return part;
}

std::vector<std::vector<Part>> Subgrids::document_clusters(
    std::size_t count, std::span<const std::uint32_t> queries) const {
  std::vector<std::size_t> turns(positions_.size(), queries.size());
  for (std::size_t turn = 0; turn < queries.size(); ++turn) turns[queries[turn]] = turn;
  const auto batch_of = [&](std::uint32_t row) {
    std::size_t batch = queries.size();
    for (const Cell& cell : grid_.cells(segment_at(row)))
      batch = std::min(batch, turns[cell.query]);
    return batch;
  };

  std::vector<std::vector<Part>> batches(queries.size() + 1);
  for (const IndexRange rows : segments_.cut(count)) {
    for (IndexRange run{rows.begin, rows.begin}; run.end < rows.end; run.begin = run.end) {
      const std::size_t batch = batch_of(run.begin);
      while (run.end < rows.end && batch_of(run.end) == batch) ++run.end;
      batches[batch].push_back(part_of(run));
    }
  }
  return batches;
}

std::vector<Part> Subgrids::split_by_documents(const Part& part) const {
  if (part.rows.size() < 2) return {};
  const std::uint32_t at = segments_.split(part.rows);
  IndexRange smaller{part.rows.begin, at};
  IndexRange larger{at, part.rows.end};
  if (smaller.size() > larger.size()) std::swap(smaller, larger);
  // Reading only the smaller side keeps a lopsided tree from taking quadratic time.
  const Part piece = part_of(smaller);
  return {piece, remainder(part, piece, larger)};
}

std::vector<Part> Subgrids::split_by_queries(const Part& part) const {
  const auto portable = [&](const Part::Column& column) {
    return grid_.queries()[column.query].portable;
  };
  if (part.columns.size() < 2 || std::ranges::none_of(part.columns, portable)) return {};
  const bool mixed = !std::ranges::all_of(part.columns, portable);
  const std::uint32_t at = queries_.split(
      {positions_[part.columns.front().query], positions_[part.columns.back().query] + 1});

  std::vector<Part> pieces(2, Part{part.rows});
  for (const Part::Column& column : part.columns) {
    const bool second = mixed ? portable(column) : positions_[column.query] >= at;
    Part& piece = pieces[second ? 1 : 0];
    piece.columns.push_back(column);
    piece.cost += grid_.cost(segment_at(part.rows.begin), column.query);
  }
  return pieces;
}

std::vector<Part> Subgrids::split_by_paths(const Part& part) const {
  const std::uint32_t query = part.columns.front().query;
  const TwigQuery& twig = grid_.queries()[query];
  if (part.path || !twig.portable || !twig.splittable || twig.paths.size() < 2) return {};
  std::vector<Part> pieces;
  for (std::uint32_t path = 0; path < twig.paths.size(); ++path) {
    const double cost = grid_.path_cost(segment_at(part.rows.begin), query, path);
    pieces.push_back({part.rows, cost, part.columns, path});
  }
  return pieces;
}

}  // namespace coppice::partition
