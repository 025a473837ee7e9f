#include "coordinator/tables/stored_records.hpp"

#include <set>

#include "base/wire.hpp"
#include "coordinator/catalog/redundancy.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/run/path_tree.hpp"
#include "coordinator/run/query_run.hpp"
#include "coordinator/run/xquery_run.hpp"

namespace coppice::coordinator {
namespace {

/// It is also the output of its own queries, whose answers it passes to the reader of the pass.
class StoredRecords final : public RecordSource, private Output {
 public:
  StoredRecords(const Snapshot& snapshot, const Corpus& corpus, Cluster& cluster, Output& output)
      : snapshot_(&snapshot), corpus_(&corpus), cluster_(&cluster), output_(&output) {}

  table::Census census() override {
    table::Census census;
    std::vector<table::Census::Id> open = {table::Census::kDocuments};
    const auto add = [&](std::size_t depth, bool is_attribute, std::string_view name,
                         std::uint64_t count) {
      open.resize(depth + 1);
      open.push_back(census.add(open.back(), is_attribute, name, count));
    };
    const storage::Summary& summary = corpus_->summary;
    if (summary.by_path && corpus_->counts_exactly) {
      for (storage::ClassId id = 1; id < summary.classes.size(); ++id) {
        const storage::NodeClass& nodes = summary.classes[id];
        const bool is_attribute = nodes.kind == storage::NodeKind::attribute;
        if (!is_attribute && nodes.kind != storage::NodeKind::element) continue;
        add(summary.paths.level[id] - 1, is_attribute, summary.name_of(id).qualified, nodes.count);
      }
      return census;
    }
    const auto check = [this] {
      if (abandoned()) throw Error(ErrorCode::cancelled, "the request was abandoned");
    };
    for (const PathCount& path : path_tree(*corpus_, *cluster_, check)) {
      const bool is_attribute = path.name.starts_with('@');
      add(path.depth, is_attribute, path.name.substr(is_attribute ? 1 : 0), path.count);
    }
    return census;
  }

  void scan(const Query& query, FrameReader& reader) override {
    Query as_json = query;
    as_json.format = worker::Format::json;
    reader_ = &reader;
    gets_frames_ = false;
    if (query.is_xquery()) return XQueryRun(as_json, *snapshot_, *cluster_, *this).write_answer();
    QueryRun run(as_json, *corpus_, nullptr, *cluster_, *this);
    gets_frames_ = run.ask_for_table(wire::encode(reader.job()));
    run.write_answer();
  }

 private:
  void write(std::string_view bytes) override {
    gets_frames_ ? reader_->add_frames(bytes) : reader_->add_items(bytes);
  }

  /// Both passes make the same remarks.
  void note(std::string_view text) override {
    if (notes_.emplace(text).second) output_->note(text);
  }

  bool abandoned() override { return output_->abandoned(); }

  const Snapshot* snapshot_;
  const Corpus* corpus_;
  Cluster* cluster_;
  Output* output_;
  FrameReader* reader_ = nullptr;
  bool gets_frames_ = false;
  std::set<std::string> notes_;
};

}  // namespace

void with_stored_records(Database& database, const Database::Collection& collection, Output& output,
                         const std::function<void(RecordSource&)>& work) {
  const SnapshotPtr snapshot = database.versions().current();
  try {
    StoredRecords records(*snapshot, snapshot->corpus(collection), database.cluster(), output);
    work(records);
  } catch (const SegmentLost& lost) {
    throw naming_documents(lost, *snapshot);
  }
}

}  // namespace coppice::coordinator
