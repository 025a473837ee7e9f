// Evaluates an XQuery in this process alone, on documents that are held in memory. It runs the same
// planner and engine as a cluster does, but with no stages.
#pragma once

#include <deque>
#include <map>
#include <string>

#include "plan/xquery/program.hpp"
#include "storage/cache.hpp"
#include "worker/xquery/engine/engine.hpp"
#include "worker/xquery/stored/open_segment.hpp"

namespace coppice::worker {

/// It serves one thread.
class LocalCorpus final : public SegmentOpener {
 public:
  /// With `segment_bytes`, documents are cut into slices of about that size.
  explicit LocalCorpus(std::uint64_t segment_bytes = 0) : segment_bytes_(segment_bytes) {}

  /// Parses a document. `is_covered` says whether it is among the roots of a query.
  void add(std::string name, std::string_view xml, std::string collection, bool is_covered);

  struct Document {
    std::string name;
    std::string collection;
    bool is_covered = false;
    xquery::Item root;
  };
  const std::vector<Document>& documents() const { return documents_; }

  xquery::Ref<const OpenSegment> open(const Place& place) override;

 private:
  std::uint64_t segment_bytes_;
  storage::Cache cache_{UINT32_MAX};
  std::uint64_t segments_made_ = 0;
  std::map<Place, xquery::Ref<const OpenSegment>> segments_;  // by their first nodes
  std::vector<Document> documents_;
};

class LocalQuery final : private xquery::Environment {
 public:
  /// `corpus` must outlive this. `text` is the query's, from which `catch` tells an error's line.
  LocalQuery(xquery::Module module, const LocalCorpus& corpus, std::string text = {});

  /// Throws `DynamicError`. The items last as long as this does.
  xquery::Items items();

 private:
  xquery::Items roots() override;
  std::optional<xquery::Item> document(std::string_view name) override;
  std::optional<xquery::Items> collection(std::string_view name) override;

  const LocalCorpus* corpus_;
  xquery::Program program_;
  xquery::Engine engine_;
};

}  // namespace coppice::worker
