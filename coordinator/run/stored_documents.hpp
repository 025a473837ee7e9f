// The stored documents of one version, as an XQuery on rank 0 sees them. It answers the planner
// from the summaries, finds documents by name, and opens the segments that rank 0 must read itself.
#pragma once

#include <deque>
#include <map>

#include "coordinator/catalog/snapshot.hpp"
#include "coordinator/cluster/cluster.hpp"
#include "coordinator/run/task_set.hpp"
#include "plan/xquery/corpus_facts.hpp"
#include "worker/xquery/stored/open_segment.hpp"

namespace coppice::coordinator {

/// It serves one query, on one thread.
class StoredDocuments final : public xquery::CorpusFacts, public worker::SegmentOpener {
 public:
  /// What a scan runs on.
  struct Scope {
    const Corpus* corpus = nullptr;
    std::optional<TaskSet> tasks;  // those of a single document
  };

  /// The query covers `collection`. The other arguments must outlive this.
  StoredDocuments(const Snapshot& snapshot, Snapshot::Collection collection, Cluster& cluster);

  /// Null if there is no such document or collection.
  const Scope* find(const xquery::Source& source);
  /// The document nodes of a scope. It opens each of their segments.
  xquery::Items roots(const Scope& scope);
  /// A scope's task at a position.
  static worker::Task task_at(const Scope& scope, worker::Position position);
  xquery::Ref<const worker::OpenSegment> open(worker::Position position);

  xquery::Ref<const worker::OpenSegment> open(const worker::Place& place) override;
  bool covers_one_document() override;
  bool is_disjoint(const xquery::Source& source, const xpath::Expr& path) override;

 private:
  std::optional<Scope> scope_of_document(const std::string& name) const;
  /// Of any collection. Null if there is none.
  const worker::ManifestEntry* entry_at(worker::Position position) const;

  const Snapshot* snapshot_;
  Snapshot::Collection collection_;
  Cluster* cluster_;
  std::map<xquery::Source, std::optional<Scope>> scopes_;
  /// The segments that were opened last, the latest first. Items keep others open.
  std::deque<std::pair<worker::Position, xquery::Ref<const worker::OpenSegment>>> recent_;
};

}  // namespace coppice::coordinator
