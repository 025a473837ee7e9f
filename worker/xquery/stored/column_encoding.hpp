// How XQuery's values travel between ranks. A stored node goes as its place in the corpus, with
// what is demanded of it. A constructed node goes with its whole fragment.
#pragma once

#include <map>
#include <string>

#include "plan/xquery/program.hpp"
#include "worker/xquery/engine/evaluation.hpp"
#include "worker/xquery/stored/open_segment.hpp"
#include "xpath/xquery/nodes/fragment.hpp"

namespace coppice::worker {

using Fragments = std::vector<xquery::Ref<const xquery::Fragment>>;

/// Writes the columns of one message, which share their fragments.
class ColumnEncoder {
 public:
  /// The arguments must outlive this. With `held`, only atomic values and stored nodes are written,
  /// and any other item is added there, so that it keeps its identity.
  explicit ColumnEncoder(const xquery::Settings& settings, xquery::Items* held = nullptr)
      : settings_(&settings), held_(held) {}

  void put(const xquery::Column& column, xquery::Run rows, const xquery::Demand& demand,
           std::string& out);
  void put(const xquery::TupleBatch& batch, std::span<const xquery::Demand> demands,
           std::string& out);

  /// Has `put` throw `NeedsCoordinator` for a node of these fragments, which must outlive this.
  /// They came from rank 0, and a node that went back there would no longer be the same one.
  void refuse(const Fragments& received) { refused_ = &received; }

 private:
  /// A column while it is written. Its nodes go before its items.
  struct Pending {
    const xquery::Demand& demand;
    std::string items;
    xquery::Items stored;
  };

  void put_items(xquery::Sequence items, Pending& pending);
  void put_item(const xquery::Item& item, Pending& pending);
  void put_node(const xquery::Item& node, Pending& pending);
  void put_object(const xquery::Item& item, Pending& pending);
  void put_stored(xquery::Sequence nodes, const xquery::Demand& demand, std::string& out);
  xquery::Column copies_of(xquery::Sequence nodes) const;

  const xquery::Settings* settings_;
  xquery::Items* held_;
  const Fragments* refused_ = nullptr;
  std::map<const xquery::Fragment*, std::pair<std::uint32_t, xquery::Ref<const xquery::Fragment>>>
      fragments_;
};

/// Reads the columns of one message, in the order in which they were written.
class ColumnDecoder {
 public:
  /// Text stays in the input, which `owner` keeps alive, or which else must outlive the items.
  /// `homes` is null on a worker.
  ColumnDecoder(const xquery::Module& module, const xquery::Object* owner, SegmentOpener* homes,
                xquery::Sequence held = {})
      : module_(&module), owner_(owner), homes_(homes), held_(held) {}

  xquery::Column take_column(ByteReader& in);
  xquery::TupleBatch take_batch(ByteReader& in);
  const Fragments& fragments() const { return fragments_; }

 private:
  /// The stored nodes of the column in hand, in the order of their uses.
  struct Stored {
    xquery::Ref<const xquery::NodeSource> source;
    std::uint32_t next = 0;
  };

  xquery::Items take_items(ByteReader& in, Stored& stored);
  xquery::Item take_item(ByteReader& in, Stored& stored);
  xquery::Item take_object(xquery::Type type, ByteReader& in, Stored& stored);
  Stored take_stored(ByteReader& in);

  const xquery::Module* module_;
  const xquery::Object* owner_;
  SegmentOpener* homes_;
  xquery::Sequence held_;
  Fragments fragments_;
};

}  // namespace coppice::worker
