#include "storage/segment/builder.hpp"

#include <utility>

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::storage {
namespace {

/// Every slice repeats the start tags of its spine. Past this size, a slice must be at least as
/// long as they are, which keeps storage linear in the source.
constexpr std::uint64_t kCheapSpineBytes = 16384;

/// The document node, the root element, and then the record.
constexpr std::size_t kRecordDepth = 2;

}  // namespace

Builder::Builder(const BuilderOptions& options, std::function<SegmentId()> next_id,
                 std::function<void(Draft)> seal, TakeDocument take)
    : options_(options),
      next_id_(std::move(next_id)),
      seal_(std::move(seal)),
      take_(std::move(take)),
      chooser_(options.segment_bytes) {
  replace_draft({});
}

std::vector<DocumentRecord> Builder::finish() {
  if (!draft_.node_paths.empty()) seal_draft();
  return std::exchange(documents_, {});
}

void Builder::start_document(std::string_view name) {
  document_.name = name;
  parts().assign(1, {draft_.id, draft_.document_names.size()});
  open_.assign(1, {.start = draft_.mark()});
  sliced_bytes_ = 0;
  next_label_ = 0;
  chooser_ = CutChooser(options_.segment_bytes);
  add_node(0, 0);
  last_ = Last::start_tag;
}

void Builder::end_document(std::uint64_t source_bytes) {
  document_.source_bytes = source_bytes;
  draft_.document_names.add(document_.name);
  const bool sliced = parts().size() > 1;
  if (!sliced) draft_.source_bytes = open_[0].start.source_bytes + source_bytes;
  close_innermost();
  if (take_) {
    take_(document_);
  } else {
    documents_.push_back(document_);
  }
  if (sliced || draft_.source_bytes >= options_.segment_bytes) seal_draft();
}

void Builder::start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                            std::span<const xml::NamespaceDeclaration> declarations) {
  at_boundary();
  const PathId path = draft_.paths.child(open_.back().path, NodeKind::element, name_in_draft(name));
  const Draft::Mark start = draft_.mark();
  open_.push_back({path, next_label_, start,
                   static_cast<std::uint32_t>(attributes.size() + declarations.size()),
                   parts().size() - 1, open_.back().spine_bytes});
  add_node(path, 0);
  draft_.source_bytes += 2 * name.qualified.size() + std::string_view("<></>").size();
  for (const xml::NamespaceDeclaration& declaration : declarations) {
    add_value(NodeKind::declaration, draft_.paths.intern(declaration.prefix, ""), declaration.uri);
  }
  for (const xml::Attribute& attribute : attributes) {
    add_value(NodeKind::attribute, name_in_draft(attribute.name), attribute.value, attribute.is_id);
    draft_.source_bytes += attribute.name.qualified.size();
  }
  open_.back().spine_bytes += draft_.source_bytes - start.source_bytes;
  last_ = Last::start_tag;
}

void Builder::end_element() {
  close_innermost();
  if (open_.size() == kRecordDepth) checkpoint_.reset();
}

void Builder::text(std::string_view piece) {
  if (last_ != Last::text) {
    // Text right after a start tag stays with it: a cut there would put a leaf on the spine.
    if (last_ != Last::start_tag) at_boundary();
    add_node(draft_.paths.child(open_.back().path, NodeKind::text, 0), 0);
    last_ = Last::text;
  }
  check_room(draft_.text.size() + piece.size());
  draft_.text.append(piece);
  draft_.lengths.back() += static_cast<std::uint32_t>(piece.size());
  draft_.source_bytes += piece.size();
}

void Builder::comment(std::string_view content) {
  at_boundary();
  add_value(NodeKind::comment, 0, content);
}

void Builder::processing_instruction(std::string_view target, std::string_view data) {
  at_boundary();
  add_value(NodeKind::processing_instruction, draft_.paths.intern(target, ""), data);
}

void Builder::discard_record() {
  if (open_.size() <= kRecordDepth) return;
  if (checkpoint_) {
    open_ = std::move(checkpoint_->open);
    replace_draft(std::move(checkpoint_->draft));
    checkpoint_.reset();
    parts().resize(open_[kRecordDepth].first_part + 1);
    parts().back().segment = draft_.id;
    parts().back().open_rights.clear();
  }
  draft_.drop_after(open_[kRecordDepth].start);
  next_label_ = open_[kRecordDepth].label;
  open_.resize(kRecordDepth);
  last_ = Last::other;
}

void Builder::discard_document() {
  if (parts().size() > 1) {
    replace_draft({});
  } else {
    draft_.drop_after(open_[0].start);
  }
  open_.clear();
  checkpoint_.reset();
}

std::uint32_t Builder::name_in_draft(const xml::Name& name) {
  if (name.id >= known_names_.size()) known_names_.resize(std::size_t{name.id} + 1);
  KnownName& known = known_names_[name.id];
  if (known.generation != generation_) {
    known = {generation_, draft_.paths.intern(name.qualified, name.uri)};
  }
  return known.name;
}

void Builder::add_node(PathId path, std::size_t length) {
  check_room(draft_.node_paths.size() + 1);
  draft_.node_paths.push_back(path);
  draft_.lengths.push_back(static_cast<std::uint32_t>(length));
  ++next_label_;
}

void Builder::add_value(NodeKind kind, std::uint32_t name, std::string_view value, bool is_id) {
  check_room(draft_.values.size() + value.size());
  add_node(draft_.paths.child(open_.back().path, kind, name, is_id), value.size());
  draft_.values.append(value);
  draft_.source_bytes += value.size() + std::string_view(" =\"\"").size();
  last_ = Last::other;
}

void Builder::close_innermost() {
  for (std::size_t part = open_.back().first_part; part + 1 < parts().size(); ++part) {
    parts()[part].open_rights[open_.size() - 1] = next_label_ - 1;
  }
  open_.pop_back();
  last_ = Last::other;
}

void Builder::check_room(std::size_t heap_bytes) const {
  if (heap_bytes < kNone) [[likely]]
    return;
  throw Error(
      ErrorCode::limit,
      formatted("{}: a segment cannot hold 4 GB of text or 4 billion nodes", document_.name),
      "Load it with a --segment-size between 64 and 1G.");
}

void Builder::at_boundary() {
  if (options_.segment_bytes == 0 || !options_.cuts_documents) return;
  const std::uint64_t bytes = draft_.source_bytes - open_[0].start.source_bytes;
  if (!chooser_.should_cut(bytes, open_.size())) return;
  const std::uint64_t spine_bytes = open_.back().spine_bytes;
  if (spine_bytes <= kCheapSpineBytes || bytes >= spine_bytes) cut();
}

void Builder::cut() {
  if (draft_.document_names.size() > 0) seal_earlier_documents();
  if (options_.revocable_records && open_.size() > kRecordDepth && !checkpoint_) {
    checkpoint_ = {draft_, open_};
  }
  parts().back().open_rights.resize(open_.size());
  Draft slice = replace_draft({});
  for (const Open& node : open_) slice.spine.open.push_back(static_cast<NodeId>(node.start.nodes));
  sliced_bytes_ += slice.source_bytes;
  slice.document_names.add(document_.name);
  inherit_spine(slice);
  parts().push_back({draft_.id, 0, next_label_});
  chooser_ = CutChooser(options_.segment_bytes);
  seal_(std::move(slice));
}

/// A slice holds one document, so the small ones in front of it leave as a segment of their own.
void Builder::seal_earlier_documents() {
  const Draft::Mark start = open_[0].start;
  Draft earlier = replace_draft(draft_);
  earlier.drop_after(start);
  draft_.drop_before(start);
  draft_.document_names = {};
  for (Open& node : open_) {
    node.start = {node.start.nodes - start.nodes, node.start.text - start.text,
                  node.start.values - start.values, node.start.source_bytes - start.source_bytes};
  }
  parts() = {{draft_.id, 0}};
  seal_(std::move(earlier));
}

void Builder::inherit_spine(const Draft& previous) {
  draft_.spine.first_label = next_label_;
  const auto copy = [&](std::size_t node, PathId parent) {
    const PathId old = previous.node_paths[node];
    const NodeName& name = previous.paths.name_of(old);
    const PathId path = old == 0 ? 0
                                 : draft_.paths.child(parent, previous.paths[old].kind,
                                                      draft_.paths.intern(name.qualified, name.uri),
                                                      previous.paths[old].is_id);
    draft_.node_paths.push_back(path);
    draft_.lengths.push_back(previous.lengths[node]);
    return path;
  };
  PathId parent = 0;
  for (Open& node : open_) {
    const Draft::Mark from = std::exchange(node.start, draft_.mark());
    parent = node.path = copy(from.nodes, parent);
    draft_.spine.inherited.push_back(node.label);
    std::size_t value_bytes = 0;
    for (std::uint32_t i = 1; i <= node.attached; ++i) {
      copy(from.nodes + i, parent);
      draft_.spine.inherited.push_back(node.label + i);
      value_bytes += draft_.lengths.back();
    }
    draft_.values.append(previous.values, from.values, value_bytes);
  }
}

Draft Builder::replace_draft(Draft next) {
  next.id = next_id_();
  // The next segment is probably like the last, and growing its columns would copy them.
  next.node_paths.reserve(draft_.node_paths.size());
  next.lengths.reserve(draft_.lengths.size());
  next.text.reserve(std::min<std::size_t>(draft_.text.size(), options_.segment_bytes) * 5 / 4);
  ++generation_;
  return std::exchange(draft_, std::move(next));
}

void Builder::seal_draft() { seal_(replace_draft({})); }

}  // namespace coppice::storage
