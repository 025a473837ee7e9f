#include "storage/segment/draft_tree.hpp"

#include <optional>

#include <algorithm>
#include "storage/segment/assembled_tree.hpp"
#include "storage/segment/columns.hpp"

namespace coppice::storage {
namespace {

class DraftTree final : public Tree {
 public:
  DraftTree(Draft draft, Cache& cache)
      : Tree(cache, draft.id, TreeForm::stored), names_(std::move(draft.document_names)) {
    std::tie(summary_, table_) = draft.paths.tabulate(draft.node_paths, kMostPaths);
    spine_ = std::move(draft.spine);
    spine_.inherited_classes.assign(table_.node_class.begin(),
                                    table_.node_class.begin() + spine_.first_owned());
    text_ = make_heap(HeapId::text, table_, draft.lengths, std::move(draft.text));
    values_ = make_heap(HeapId::values, table_, draft.lengths, std::move(draft.values));
  }

  const Summary& summary() const override { return summary_; }
  const Spine& spine() const override { return spine_; }
  NodeId size() const override { return table_.size(); }
  const NodeTable& nodes() override { return table_; }

  Stream stream(ClassId id) override {
    for (const StreamGroup& lone : lone_streams_) {
      if (lone.first_class == id) return lone.stream(id);
    }
    if (lone_streams_.size() < kLoneStreams)
      return lone_streams_.emplace_back(pick_stream(id)).stream(id);
    if (!streams_) streams_ = sort_into_streams(table_, summary_);
    return streams_->stream(id);
  }

  std::string_view value(NodeId node) override {
    return lies_in(HeapId::values, table_.kind[node]) ? values_.slice(node, node)
                                                      : text_.slice(node, table_.right[node]);
  }

  std::string_view document_name(std::uint32_t ordinal) override {
    names_.get(ordinal, name_);
    return name_;
  }

 private:
  /// Picking one class out costs about a tenth of sorting them all, and a plain path needs no more.
  static constexpr std::size_t kLoneStreams = 3;

  StreamGroup pick_stream(ClassId id) const {
    const auto count = static_cast<std::uint32_t>(summary_.classes[id].count);
    StreamGroup group{id, {0, count}, Nodes(std::size_t{3} * count)};
    auto next = table_.node_class.begin();
    for (std::size_t row = 0; row < count; ++row, ++next) {
      next = std::find(next, table_.node_class.end(), id);
      const auto node = static_cast<NodeId>(next - table_.node_class.begin());
      group.labels[row] = node;
      group.labels[count + row] = table_.right[node];
      group.labels[std::size_t{2} * count + row] = table_.parent[node];
    }
    return group;
  }

  DocumentNames names_;
  std::string name_;
  Summary summary_;
  NodeTable table_;
  Heap text_;
  Heap values_;
  std::vector<StreamGroup> lone_streams_;  // their labels stay in place when this grows
  std::optional<StreamGroup> streams_;
  Spine spine_;
};

}  // namespace

std::unique_ptr<Tree> tree_of(Draft draft, Cache& cache) {
  return std::make_unique<DraftTree>(std::move(draft), cache);
}

std::unique_ptr<Tree> tree_with_namespaces(const Draft& draft, Cache& cache) {
  const auto open = [&cache, draft](std::size_t /*part*/) { return tree_of(draft, cache); };
  return std::make_unique<AssembledTree>(cache, draft.id, 1, open, true);
}

}  // namespace coppice::storage
