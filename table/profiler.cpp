#include "table/profiler.hpp"

#include "base/supervision.hpp"
#include "table/schema.hpp"

namespace coppice::table {
namespace {

class Profiler {
 public:
  explicit Profiler(const RecordReader& reader)
      : reader_(&reader),
        table_(&reader.table()),
        by_class_(reader.tree().summary().classes.size()) {}

  void add(NodeId record) {
    record_ = record;
    record_class_ = table_->node_class[record];
    reader_->tree().expect_subtree(record);
    visit(record, kRecordPath);
  }

  Profile take() { return std::move(profile_); }

 private:
  /// The path that a class's last node had. In a segment by path, the next one has the same.
  struct KnownPath {
    storage::ClassId record_class = kNone;
    RecordPath parent{};
    RecordPath path{};
  };

  /// The last parents that had a node on a path, and one that was not null.
  struct LastParents {
    NodeId of_any = kNone;
    NodeId of_present = kNone;
  };

  RecordPath path_of(NodeId node, RecordPath parent) {
    KnownPath& known = by_class_[table_->node_class[node]];
    if (known.record_class != record_class_ || known.parent != parent) [[unlikely]] {
      known = {record_class_, parent, find_path(node, parent)};
    }
    return known.path;
  }

  RecordPath find_path(NodeId node, RecordPath parent) {
    const bool is_attribute = table_->kind[node] == NodeKind::attribute;
    const std::string& name = reader_->name(node);
    const RecordPath path = profile_.child(parent, is_attribute, name);
    last_parents_.resize(profile_.paths().size());
    if (is_attribute) return path;
    bool is_xml = table_->level[node] - table_->level[record_] > kDeepestField;
    for (NodeId above = node; above != record_ && !is_xml;) {
      above = table_->parent[above];
      is_xml = reader_->name(above) == name;
    }
    profile_[path].is_xml |= is_xml;
    return path;
  }

  void count_child(RecordPath path, NodeId parent, bool is_present) {
    LastParents& last = last_parents_[path];
    PathFacts& facts = profile_[path];
    facts.repeats |= std::exchange(last.of_any, parent) == parent;
    if (is_present && std::exchange(last.of_present, parent) != parent) ++facts.parents;
  }

  void add_value(RecordPath path, std::string_view text) {
    if (text.empty()) return;
    PathFacts& facts = profile_[path];
    ++facts.values;
    if (facts.types != 0) facts.types = types_of(text, facts.types);
    if (facts.has_text || is_blank(text)) return;
    facts.has_text = true;
    facts.example = excerpt_of(text);
  }

  /// Returns whether the node is anything but null.
  bool visit(NodeId node, RecordPath path) {
    checkpoint_after(1);
    if (profile_[path].is_xml) {
      add_xml(node, path);
      return true;
    }
    const NodeId content = table_->content_of(node);
    bool has_attributes = false;
    for (NodeId attached = node + 1; attached < content; ++attached) {
      if (!reader_->is_field(attached)) continue;
      has_attributes = true;
      const RecordPath attribute = path_of(attached, path);
      ++profile_[attribute].count;
      ++profile_[attribute].parents;
      add_value(attribute, reader_->tree().value(attached));
    }
    const bool is_nil = reader_->is_nil(node);
    if (!is_nil) visit_content(node, content, path);
    if (is_nil && !has_attributes && path != kRecordPath) return false;
    ++profile_[path].count;
    return true;
  }

  void visit_content(NodeId node, NodeId content, RecordPath path) {
    if (!reader_->has_child_elements(node)) return add_value(path, reader_->text(node, content));
    bool has_text = false;
    const NodeId last = table_->right[node];
    for (NodeId child = content; child <= last; child = table_->right[child] + 1) {
      const NodeKind kind = table_->kind[child];
      if (kind == NodeKind::text && !has_text) has_text = !is_blank(reader_->tree().value(child));
      if (kind != NodeKind::element || has_text || profile_[path].is_mixed) continue;
      const RecordPath below = path_of(child, path);
      count_child(below, node, visit(child, below));
    }
    if (!has_text) return;
    PathFacts& facts = profile_[path];
    facts.is_mixed = true;
    ++facts.values;
    if (!std::exchange(facts.has_text, true))
      facts.example = excerpt_of(reader_->text(node, content));
  }

  void add_xml(NodeId element, RecordPath path) {
    PathFacts& facts = profile_[path];
    ++facts.count;
    if (!facts.example.empty()) return;
    std::string xml;
    reader_->write_xml(element, xml);
    facts.example = excerpt_of(xml);
  }

  const RecordReader* reader_;
  const storage::NodeTable* table_;
  Profile profile_;
  std::vector<KnownPath> by_class_;
  IdVector<RecordPath, LastParents> last_parents_;
  NodeId record_ = 0;
  storage::ClassId record_class_ = kNone;
};

}  // namespace

Profile profile_records(const RecordReader& reader, storage::NodeSpan records) {
  Profiler profiler(reader);
  for (const NodeId record : records) profiler.add(record);
  return profiler.take();
}

}  // namespace coppice::table
