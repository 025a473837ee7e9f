// Answers one subscription in XQuery on one document, whose excerpts come a tree at a time. Each
// stage runs on each tree as a worker's would on a segment, and the rest runs at the document's
// end.
#pragma once

#include <functional>
#include <map>

#include "worker/filter/index/standing_xquery.hpp"
#include "worker/filter/match/match_options.hpp"
#include "worker/xquery/engine/engine.hpp"
#include "worker/xquery/stored/open_segment.hpp"

namespace coppice::worker::filter {

class XQueryAnswers final : private xquery::Environment, private SegmentOpener {
 public:
  using Deliver = std::function<void(std::string_view item)>;

  /// `query` and `options` must outlive this.
  XQueryAnswers(StandingXQuery& query, const MatchOptions& options, Deliver deliver);

  // These two throw `bad_query` for a dynamic error.
  void add(std::shared_ptr<storage::Tree> excerpts);
  void finish();

 private:
  /// What a stage has of one tree. One that needs a global waits for the document's end.
  struct Part {
    xquery::Items nodes;
    std::optional<xquery::TupleBatch> tuples;
  };

  bool write(xquery::Sequence items);

  xquery::Items roots() override { return {}; }
  std::optional<xquery::Item> document(std::string_view /*name*/) override { return {}; }
  std::optional<xquery::Items> collection(std::string_view /*name*/) override { return {}; }
  std::uint64_t count(xquery::ScanId scan) override { return counts_[scan]; }
  void receive(xquery::StageId id, const xquery::TakeTuples& take) override;
  xquery::Ref<const OpenSegment> open(const Place& place) override;

  StandingXQuery* query_;
  const MatchOptions* options_;
  Deliver deliver_;
  xquery::Settings settings_;  // with the time of this document
  xquery::Engine engine_;
  std::uint64_t trees_ = 0;
  std::map<xquery::ScanId, std::uint64_t> counts_;
  std::map<xquery::StageId, std::vector<Part>> parts_;
};

}  // namespace coppice::worker::filter
