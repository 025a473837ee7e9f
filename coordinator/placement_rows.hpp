// The rows of the four tables that `coppice placement` shows. coordinator/placement fills them in,
// and the API writes them as JSON lines or CSV, with the columns that each one lists.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace coppice::coordinator {

template <typename Row>
using RowSink = std::function<void(const Row&)>;

/// One worker holds these documents in this segment. They are one document, or a run of them that
/// came from one file, such as `feed.xml#2` to `feed.xml#900`.
struct HoldingRow {
  int rank = 0;
  std::string host;
  std::string role;           // home, replica or copy
  std::uint64_t segment = 0;  // for a copy, the segment that it was made of
  std::uint64_t segment_bytes = 0;
  std::string collection;
  std::string document;
  std::string last_document;
  std::uint64_t documents = 0;
  std::uint32_t slice = 1;  // from 1
  std::uint32_t slices = 1;

  static void columns(auto& self, auto& column) {
    column("rank", self.rank);
    column("host", self.host);
    column("role", self.role);
    column("segment", self.segment);
    column("segment_bytes", self.segment_bytes);
    column("collection", self.collection);
    column("document", self.document);
    column("last_document", self.last_document);
    column("documents", self.documents);
    column("slice", self.slice);
    column("slices", self.slices);
  }
};

/// The cost of one query, or of one of its paths, on one segment.
struct GridRow {
  std::uint64_t segment = 0;
  std::string document;  // the segment's first
  std::uint64_t documents = 0;
  std::uint32_t slice = 1;
  std::uint32_t slices = 1;
  std::uint32_t cluster = 0;  // of the segment, from 1
  std::string query;
  std::uint32_t query_cluster = 0;
  std::optional<std::string> path;
  double cost = 0;  // seconds, times the query's share of the workload
  int home = 0;
  std::optional<int> rank;  // that runs it; none for a query whose paths run apart

  static void columns(auto& self, auto& column) {
    column("segment", self.segment);
    column("document", self.document);
    column("documents", self.documents);
    column("slice", self.slice);
    column("slices", self.slices);
    column("cluster", self.cluster);
    column("query", self.query);
    column("query_cluster", self.query_cluster);
    column("path", self.path);
    column("cost", self.cost);
    column("home", self.home);
    column("rank", self.rank);
  }
};

/// One member of a cluster of segments or of queries.
struct ClusterRow {
  std::string kind;  // documents or queries
  std::uint32_t cluster = 0;
  std::string member;  // a query, or a segment's first document
  std::optional<std::uint64_t> segment;
  std::optional<std::uint64_t> documents;
  std::optional<int> home;
  /// The distance at which it joins the row before. These give the whole cluster tree.
  std::optional<double> distance;

  static void columns(auto& self, auto& column) {
    column("kind", self.kind);
    column("cluster", self.cluster);
    column("member", self.member);
    column("segment", self.segment);
    column("documents", self.documents);
    column("home", self.home);
    column("distance", self.distance);
  }
};

/// One step of a rebalance. Costs and loads are seconds for GMX, and bytes for the baselines.
struct StepRow {
  std::uint64_t step = 0;
  std::string strategy;
  std::string action;
  std::optional<int> from;
  std::optional<int> to;
  std::uint64_t segments = 0;
  std::optional<std::uint64_t> segment;  // if there is only one
  std::uint64_t queries = 0;
  std::optional<std::string> query;  // likewise
  std::optional<std::string> path;
  double cost = 0;
  double variance = 0;
  double imbalance = 0;

  static void columns(auto& self, auto& column) {
    column("step", self.step);
    column("strategy", self.strategy);
    column("action", self.action);
    column("from", self.from);
    column("to", self.to);
    column("segments", self.segments);
    column("segment", self.segment);
    column("queries", self.queries);
    column("query", self.query);
    column("path", self.path);
    column("cost", self.cost);
    column("variance", self.variance);
    column("imbalance", self.imbalance);
  }
};

}  // namespace coppice::coordinator
