#include "storage/segment/column_tree.hpp"
#include <utility>

namespace coppice::storage {
namespace {

/// Where the values of a class lie in the heap of all text.
struct HeapRanges {
  std::vector<std::uint32_t> begins;
  std::vector<std::uint32_t> ends;
};

std::uint64_t stored_value_bytes(const Directory& directory) {
  std::uint64_t bytes = 0;
  for (const Column& column : directory.layout.columns()) {
    bytes += column.name.kind == ColumnKind::strings ? column.bytes : 0;
  }
  return bytes;
}

}  // namespace

ColumnTree::Loaded& ColumnTree::loaded(ClassId id) {
  if (loaded_.empty()) loaded_.resize(summary().classes.size());
  return loaded_[id];
}

template <typename T>
const T* ColumnTree::pin(std::shared_ptr<const T> object) {
  const T* pinned = object.get();
  pins_.push_back(std::move(object));
  return pinned;
}

const ValueColumn* ColumnTree::keep(const ValueColumn& view) {
  return pin(std::make_shared<const ValueColumn>(view));
}

Stream ColumnTree::stream(ClassId id) {
  Loaded& own = loaded(id);
  if (own.stream == nullptr) own.stream = load_stream(id);
  return own.stream->stream(id);
}

/// Text nodes have no stored streams.
const StreamGroup* ColumnTree::load_stream(ClassId id) {
  if (summary().classes[id].kind != NodeKind::text) {
    return pin(reader().decoded<StreamGroup>({ColumnKind::stream, id}, [&](std::string_view bytes) {
      return decode_stream(bytes, directory(), id);
    }));
  }
  if (is_leaf_text(id)) {
    const ClassId parent = summary().paths.parent[id];
    return pin(reader().computed<StreamGroup>(Cached::streams, id, [&] {
      return stream_of_leaf_text(summary(), id, stream(parent), values(parent));
    }));
  }
  return pin(reader().computed<StreamGroup>(
      Cached::streams, 0, [&] { return sort_into_streams(nodes(), summary(), true); }));
}

ValueColumn ColumnTree::values(ClassId id) {
  Loaded& own = loaded(id);
  if (own.values == nullptr) own.values = keep(load_values(id));
  return *own.values;
}

ValueColumn ColumnTree::load_values(ClassId id) {
  const std::uint64_t count = summary().classes[id].count;
  if (reader().has({ColumnKind::strings, id})) {
    const auto decode = [&](std::string bytes) { return decode_values(std::move(bytes), count); };
    return pin(reader().decoded<ValueBuffer>({ColumnKind::strings, id}, decode))->view();
  }
  if (is_leaf_text(id)) {
    const ClassId parent = summary().paths.parent[id];
    if (count == summary().classes[parent].count) return values(parent);
    return pin(reader().computed<ValueBuffer>(Cached::string_values, id,
                                              [&] { return leaf_text(id); }))
        ->view();
  }
  // Each level of nesting would copy the text again, so once half of it has been copied or walked,
  // all further classes share one heap.
  if (joined_bytes_ * 2 > stored_value_bytes(directory()) + size()) return slices_of_all_text(id);
  const ValueBuffer* joined =
      pin(reader().computed<ValueBuffer>(Cached::string_values, id, [&] { return join_text(id); }));
  const Stream tops = stream(id);
  joined_bytes_ += joined->characters.size();
  for (std::size_t row = 0; row < count; ++row) joined_bytes_ += tops.right[row] - tops.left[row];
  return joined->view();
}

/// Whether these are text nodes that each make up the whole content of their parent.
bool ColumnTree::is_leaf_text(ClassId id) {
  const ClassId parent = summary().paths.parent[id];
  return summary().classes[id].kind == NodeKind::text && holds_its_text(parent) &&
         !reader().has({ColumnKind::pieces, parent});
}

ValueBuffer ColumnTree::leaf_text(ClassId id) {
  const ValueColumn elements = values(summary().paths.parent[id]);
  ValueBuffer texts;
  for (std::size_t row = 0; row < elements.rows(); ++row) {
    if (elements[row].empty()) continue;
    texts.characters += elements[row];
    texts.end_entry();
  }
  ByteReader::require(texts.view().rows() == summary().classes[id].count);
  return texts;
}

ValueBuffer ColumnTree::join_text(ClassId id) {
  expect_values_beneath(id, true);
  const NodeTable& table = nodes();
  const Stream tops = stream(id);
  ValueBuffer joined;
  for (std::size_t row = 0; row < tops.left.size(); ++row) {
    checkpoint_after(tops.right[row] - tops.left[row] + 1);
    for (NodeId node = tops.left[row]; node <= tops.right[row]; ++node) {
      if (table.kind[node] == NodeKind::text) joined.characters += value(node);
    }
    joined.end_entry();
  }
  joined.characters.shrink_to_fit();
  return joined;
}

ValueColumn ColumnTree::slices_of_all_text(ClassId id) {
  if (all_text_ == nullptr) {
    all_text_ = pin(reader().computed<Heap>(Cached::text_heap, 0, [&] {
      expect_values_beneath(0, true);
      Heap heap{{{}, std::vector<std::uint32_t>(std::size_t{size()} + 1)}};
      for (NodeId node = 0; node < size(); ++node) {
        if (nodes().kind[node] == NodeKind::text) heap.characters += value(node);
        heap.starts[node + 1] = static_cast<std::uint32_t>(heap.characters.size());
      }
      heap.characters.shrink_to_fit();
      return heap;
    }));
  }
  const Stream tops = stream(id);
  HeapRanges found;
  for (std::size_t row = 0; row < tops.left.size(); ++row) {
    found.begins.push_back(all_text_->starts[tops.left[row]]);
    found.ends.push_back(all_text_->starts[tops.right[row] + 1]);
  }
  const HeapRanges* ranges = pin(std::make_shared<const HeapRanges>(std::move(found)));
  return {all_text_->characters.data(), ranges->begins, ranges->ends.data()};
}

const Synopsis* ColumnTree::synopsis(ClassId id) {
  Loaded& own = loaded(id);
  if (own.synopsis == nullptr && reader().has({ColumnKind::synopsis, id})) {
    own.synopsis =
        pin(reader().decoded<Synopsis>({ColumnKind::synopsis, id}, [&](std::string_view bytes) {
          return decode_synopsis(bytes, summary().classes[id].count);
        }));
  }
  return own.synopsis;
}

bool ColumnTree::holds_its_text(ClassId id) const {
  return summary().classes[id].kind == NodeKind::element &&
         directory().layout.find({ColumnKind::strings, id}) != nullptr;
}

ValueColumn ColumnTree::text_nodes(ClassId id, std::size_t row) {
  ValueColumn all = values(id);
  std::size_t first = all.entry_of(row);
  std::size_t count = all.entry(first).empty() ? 0 : 1;
  if (loaded(id).pieces != nullptr || reader().has({ColumnKind::pieces, id})) {
    const Pieces& divided = pieces(id);
    all = divided.view(all);
    first = divided.firsts[row];
    count = divided.firsts[row + 1] - first;
  }
  return {all.characters, all.begins.subspan(first, count), all.ends + first};
}

const Pieces& ColumnTree::pieces(ClassId holder) {
  Loaded& own = loaded(holder);
  if (own.pieces == nullptr) {
    own.pieces =
        pin(reader().decoded<Pieces>({ColumnKind::pieces, holder}, [&](std::string_view bytes) {
          return decode_pieces(bytes, values(holder));
        }));
  }
  return *own.pieces;
}

std::string_view ColumnTree::value(NodeId node) {
  if (slots_ == nullptr) [[unlikely]] {
    load_slots();
  }
  ValueColumn& column = by_slot_[node_class_[node]];
  const std::uint32_t slot = slots_[node];
  if (slot >= column.rows()) [[unlikely]] {
    column = column_by_slot(node_class_[node]);
    ByteReader::require(slot < column.rows());
  }
  const std::string_view text = column[slot];
  checkpoint_after(text.size() + 1);
  return text;
}

void ColumnTree::load_slots() {
  node_class_ = nodes().node_class.data();
  by_slot_.resize(summary().classes.size());
  slots_ =
      pin(reader().computed<Slots>(Cached::slots, 0, [&] { return find_slots(); }))->of_node.data();
}

ValueColumn ColumnTree::column_by_slot(ClassId id) {
  if (summary().classes[id].kind != NodeKind::text) return values(id);
  const ClassId holder = holder_of(directory(), id);
  ByteReader::require(holder != kNone);
  const ValueColumn rows = values(holder);
  return reader().has({ColumnKind::pieces, holder}) ? pieces(holder).view(rows) : rows;
}

ColumnTree::Slots ColumnTree::find_slots() {
  // Each class takes its slots from a counter, which it may advance. There is a counter for the
  // rows of each class, and then one for its pieces.
  struct Counting {
    std::uint32_t counter = 0;
    std::uint32_t step = 1;
  };
  const auto classes = static_cast<ClassId>(summary().classes.size());
  std::vector<Counting> countings(classes);
  for (ClassId id = 0; id < classes; ++id) {
    const bool is_text = summary().classes[id].kind == NodeKind::text;
    const ClassId holder = is_text ? holder_of(directory(), id) : id;
    ByteReader::require(holder != kNone);
    const bool in_pieces = is_text && reader().has({ColumnKind::pieces, holder});
    countings[id] = {in_pieces ? classes + holder : holder, in_pieces || holder == id ? 1U : 0U};
  }
  const NodeTable& table = nodes();
  std::vector<std::uint32_t> counters(std::size_t{classes} * 2);
  Slots slots{std::vector<std::uint32_t>(table.size())};
  for (NodeId node = 0; node < table.size(); ++node) {
    const Counting counting = countings[table.node_class[node]];
    slots.of_node[node] = (counters[counting.counter] += counting.step) - 1;
  }
  return slots;
}

void ColumnTree::expect(ColumnKind kind, std::span<const ClassId> ids) {
  if (ids.size() < 2) return;
  for (const ClassId id : ids) reader().expect({kind, id});
}

void ColumnTree::expect_subtree(NodeId node) {
  const ClassId id = nodes().node_class[node];
  if (loaded(id).is_expected) return;
  expect_values_beneath(id, false);
  for (ClassId below = id; below <= summary().paths.right[id]; ++below) {
    loaded(below).is_expected = true;
  }
}

void ColumnTree::expect_values_beneath(ClassId id, bool only_text) {
  for (const ColumnKind kind : {ColumnKind::strings, ColumnKind::pieces}) {
    if (const ClassId holder = holder_of(directory(), id); holder != kNone) {
      reader().expect({kind, holder});
    }
    for (ClassId below = id + 1; below <= summary().paths.right[id]; ++below) {
      if (!only_text || summary().classes[below].kind <= NodeKind::text) {
        reader().expect({kind, below});
      }
    }
  }
}

}  // namespace coppice::storage
