#include "worker/xquery/stored/column_encoding.hpp"

#include <algorithm>

#include "base/fresh_stack.hpp"
#include "base/wire.hpp"
#include "plan/xquery/encoding.hpp"
#include "worker/xquery/engine/join_table.hpp"
#include "worker/xquery/engine/steps.hpp"
#include "worker/xquery/stored/shipped_nodes.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::worker {
namespace {

using xquery::Column;
using xquery::Items;
using xquery::Run;
using xquery::Sequence;
using xquery::Type;

/// In the place of an item's type, this says that it is among those that are held.
constexpr Type kHeld = Type::error;

Run all_rows_of(std::size_t rows) { return {0, static_cast<std::uint32_t>(rows)}; }

/// Numbers the names of some nodes. Neighbours mostly have the same one.
class NameNumbers {
 public:
  std::uint32_t of(const xquery::Item& node) {
    const xquery::NodeKind kind = kind_of(node);
    const xquery::NameView name = name_of(node);
    const bool is_id = kind == xquery::NodeKind::attribute && node.source().is_id(node);
    if (!names.empty() && names[last_].kind == kind && names[last_].is_id == is_id &&
        names[last_].name.view() == name && names[last_].name.prefix == name.prefix) {
      return last_;
    }
    ShippedNodes::Name own{kind, is_id, xquery::QName::of(name)};
    const auto [found, is_new] = numbers_.try_emplace(wire::encode(own), names.size());
    if (is_new) names.push_back(std::move(own));
    return last_ = found->second;
  }

  std::vector<ShippedNodes::Name> names;

 private:
  std::map<std::string, std::uint32_t> numbers_;
  std::uint32_t last_ = 0;
};

}  // namespace

void ColumnEncoder::put(const Column& column, Run rows, const xquery::Demand& demand,
                        std::string& out) {
  Pending pending{demand};
  for (std::uint32_t row = rows.begin; row < rows.end; ++row) put_items(column[row], pending);
  put_stored(pending.stored, demand, out);
  put_varint(out, rows.size());
  out += pending.items;
}

void ColumnEncoder::put(const xquery::TupleBatch& batch, std::span<const xquery::Demand> demands,
                        std::string& out) {
  put_varint(out, batch.rows);
  put_varint(out, batch.columns.size());
  for (std::size_t i = 0; i < batch.columns.size(); ++i)
    put(batch.columns[i], all_rows_of(batch.rows), demands[i], out);
  put(batch.failure ? Column::constant({*batch.failure}) : Column(), {0, 1}, {}, out);
}

void ColumnEncoder::put_items(Sequence items, Pending& pending) {
  checkpoint_after(items.size() + 1);
  put_varint(pending.items, items.size());
  for (const xquery::Item& item : items) put_item(item, pending);
}

void ColumnEncoder::put_item(const xquery::Item& item, Pending& pending) {
  if (is_atomic(item.type())) return put_atomic(item, pending.items);
  if (held_ != nullptr && (!item.is(Type::node) || stored_source_of(item) == nullptr)) {
    pending.items.push_back(static_cast<char>(kHeld));
    put_varint(pending.items, held_->size());
    held_->push_back(item);
    return;
  }
  pending.items.push_back(static_cast<char>(item.type()));
  if (item.is(Type::node)) return put_node(item, pending);
  if (stack_is_low()) return on_fresh_stack([&] { put_object(item, pending); });
  put_object(item, pending);
}

// A node starts with a varint: 0 if it is stored, and else 1 more than the number of its fragment.
void ColumnEncoder::put_node(const xquery::Item& node, Pending& pending) {
  if ((!pending.stored.empty() && &pending.stored.back().source() == &node.source()) ||
      stored_source_of(node) != nullptr) {
    pending.items.push_back(0);
    pending.stored.push_back(node);
    return;
  }
  const auto* fragment = dynamic_cast<const xquery::Fragment*>(&node.source());
  if (fragment == nullptr) return put_node(copies_of({&node, 1})[0][0], pending);
  const auto [found, is_new] =
      fragments_.try_emplace(fragment, fragments_.size(), xquery::Ref(fragment));
  if (is_new && refused_ != nullptr &&
      std::ranges::count(*refused_, fragment, &xquery::Ref<const xquery::Fragment>::get) > 0)
    throw NeedsCoordinator();
  put_varint(pending.items, found->second.first + 1);
  pending.items.push_back(is_new ? 1 : 0);
  if (is_new) fragment->encode(pending.items);
  put_varint(pending.items, node.node());
}

void ColumnEncoder::put_object(const xquery::Item& item, Pending& pending) {
  std::string& out = pending.items;
  if (item.is(Type::map)) {
    put_varint(out, item.object<xquery::Map>().size());
    item.object<xquery::Map>().for_each([&](const xquery::Item& key, Sequence value) {
      put_item(key, pending);
      put_items(value, pending);
    });
  } else if (item.is(Type::array)) {
    const auto& array = item.object<xquery::Array>();
    put_varint(out, array.size());
    for (std::size_t i = 0; i < array.size(); ++i) put_items(array.member(i), pending);
  } else if (item.is(Type::function)) {
    const auto& closure = item.object<xquery::Closure>();
    put_varint(out, closure.captured.size());
    for (const Items& value : closure.captured) put_items(value, pending);
    wire::put(out, closure.function);
  } else if (item.is(Type::failure)) {
    const xquery::Failure& failure = failure_of(item);
    out += wire::encode(failure.code, failure.description, failure.hint, failure.offset);
    put_items(failure.value, pending);
  } else {
    const auto& table = item.object<xquery::JoinTable>();
    put_varint(out, table.rows.size());
    put_varint(out, table.columns->size());
    for (const Column& column : *table.columns) put(column, table.rows, pending.demand, out);
    put_items(table.failure ? Sequence(&*table.failure, 1) : Sequence(), pending);
  }
}

Column ColumnEncoder::copies_of(Sequence nodes) const {
  xquery::FragmentBuilder builder(*settings_);
  xquery::Rows roots;
  roots.reserve(nodes.size());
  for (const xquery::Item& node : nodes) {
    roots.push_back(builder.next_node());
    builder.add_copy(node);
  }
  const xquery::Ref<const xquery::Fragment> fragment = builder.finish();
  Items copies;
  copies.reserve(roots.size());
  for (const std::uint32_t root : roots) copies.push_back(fragment->node(root));
  return Column::dense(std::move(copies));
}

void ColumnEncoder::put_stored(Sequence nodes, const xquery::Demand& demand, std::string& out) {
  put_varint(out, nodes.size());
  if (nodes.empty()) return;
  NameNumbers numbers;
  for (const xquery::Item& node : nodes) {
    const auto& source = static_cast<const xquery::StoredSource&>(node.source());
    const xquery::NodeOrder order = source.order(node);
    put_varint(out, order.tree);
    put_varint(out, order.label);
    put_varint(out, source.last_label(node) - order.label);
    put_varint(out, source.home_class(node) + 1);
    put_varint(out, numbers.of(node));
  }
  wire::put(out, numbers.names);

  const Run rows = all_rows_of(nodes.size());
  const auto put_each = [&](bool is_demanded, const auto& part_of) {
    wire::put(out, is_demanded);
    if (!is_demanded) return;
    Items parts(nodes.size());
    std::ranges::transform(nodes, parts.begin(), part_of);
    put(Column::dense(std::move(parts)), rows, {}, out);
  };
  put_each(demand.value && !demand.copy, [](const xquery::Item& node) { return value_of(node); });
  put_each(demand.document, [](const xquery::Item& node) {
    return xquery::Item::of_text(node.source().tree_uri(node));
  });
  wire::put(out, demand.copy);
  xquery::Items* const held = std::exchange(held_, nullptr);
  if (demand.copy) put(copies_of(nodes), rows, {}, out);
  held_ = held;
  put_varint(out, demand.branches.size());
  for (const xquery::Demand::Branch& branch : demand.branches) {
    xquery::put_path(branch.path, out);
    xquery::Reached reached;
    descend_each(nodes, branch.path, reached);
    std::vector<Run> runs(nodes.size());
    for (std::size_t i = 0; i < runs.size(); ++i)
      runs[i] = {i == 0 ? 0 : reached.ends[i - 1], reached.ends[i]};
    put(Column::of_runs(std::move(reached.nodes), std::move(runs)), rows, branch.demand, out);
  }
}

Column ColumnDecoder::take_column(ByteReader& in) {
  Stored stored = take_stored(in);
  const std::size_t rows = in.count();
  xquery::ColumnBuilder column(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t left = in.count(); left > 0; --left)
      column.items().push_back(take_item(in, stored));
    column.end_row();
  }
  checkpoint_after(rows);
  return column.finish();
}

xquery::TupleBatch ColumnDecoder::take_batch(ByteReader& in) {
  xquery::TupleBatch batch{in.varint32()};
  batch.columns.resize(in.count());
  for (Column& column : batch.columns) column = take_column(in);
  const Column failure = take_column(in);
  if (!failure[0].empty()) batch.failure = failure[0][0];
  return batch;
}

Items ColumnDecoder::take_items(ByteReader& in, Stored& stored) {
  Items items(in.count());
  for (xquery::Item& item : items) item = take_item(in, stored);
  return items;
}

xquery::Item ColumnDecoder::take_item(ByteReader& in, Stored& stored) {
  const auto type = in.fixed<Type>();
  if (type == kHeld) return held_[in.varint_below(held_.size())];
  if (is_atomic(type)) return take_atomic(type, in, owner_);
  if (type != Type::node) {
    if (!stack_is_low()) return take_object(type, in, stored);
    xquery::Item item;
    on_fresh_stack([&] { item = take_object(type, in, stored); });
    return item;
  }
  const std::uint32_t fragment = in.varint32();
  if (fragment == 0)
    return xquery::Item::of_node(stored.source.get(), stored.next++, stored.source.get());
  // A column's nodes are read before its items, but were written after them.
  if (fragment > fragments_.size()) fragments_.resize(fragment);
  if (in.fixed<bool>()) fragments_[fragment - 1] = xquery::Fragment::decode(in);
  return fragments_[fragment - 1]->node(in.varint32());
}

xquery::Item ColumnDecoder::take_object(Type type, ByteReader& in, Stored& stored) {
  if (type == Type::map) {
    std::vector<xquery::Map::Entry> entries(in.count());
    for (auto& [key, value] : entries) {
      key = take_item(in, stored);
      value = take_items(in, stored);
    }
    return xquery::Map::of(std::move(entries));
  }
  if (type == Type::array || type == Type::function) {
    std::vector<Items> members(in.count());
    for (Items& member : members) member = take_items(in, stored);
    if (type == Type::array) return xquery::Array::of(std::move(members));
    const auto closure = xquery::make_ref<xquery::Closure>();
    wire::get(in, closure->function);
    closure->signature = &module_->functions[closure->function].signature;
    closure->captured = std::move(members);
    return xquery::Item::of_object(type, closure);
  }
  if (type == Type::failure) {
    xquery::Failure failure;
    wire::get(in, failure.code);
    wire::get(in, failure.description);
    wire::get(in, failure.hint);
    wire::get(in, failure.offset);
    failure.value = take_items(in, stored);
    return failure_item(std::move(failure));
  }
  const std::uint32_t rows = in.varint32();
  auto columns = std::make_shared<std::vector<Column>>(in.count());
  for (Column& column : *columns) column = take_column(in);
  const Items failure = take_items(in, stored);
  return xquery::Item::of_object(type,
                                 xquery::make_ref<xquery::JoinTable>(
                                     std::move(columns), all_rows_of(rows),
                                     failure.empty() ? std::nullopt : std::optional(failure[0])));
}

ColumnDecoder::Stored ColumnDecoder::take_stored(ByteReader& in) {
  ShippedNodes::Contents contents;
  contents.nodes.resize(in.count());
  if (contents.nodes.empty()) return {};
  for (ShippedNodes::Node& node : contents.nodes) {
    node.order = {in.varint(), in.varint()};
    node.last_label = node.order.label + in.varint();
    node.home_class = in.varint32() - 1;
    node.name = in.varint32();
  }
  wire::get(in, contents.names);
  for (std::optional<Column>* part : {&contents.values, &contents.documents, &contents.copies}) {
    if (wire::take<bool>(in)) *part = take_column(in);
  }
  contents.branches.resize(in.count());
  for (auto& [path, reached] : contents.branches) {
    path = xquery::take_path(in);
    reached = take_column(in);
  }
  return {xquery::make_ref<ShippedNodes>(std::move(contents), homes_)};
}

}  // namespace coppice::worker
