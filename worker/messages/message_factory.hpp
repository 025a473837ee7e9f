#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "worker/messages/construction.hpp"
#include "worker/output/style.hpp"

namespace coppice::worker {

/// Turns the groups of a FLWR into its items, in any format. XML is written as it comes, unless
/// `order by` has to see every group first.
class MessageFactory {
 public:
  using Write = std::function<void(std::string_view)>;

  /// With `per_document`, each document that has a group is ordered and wrapped alone. `flwr` and
  /// `style` must outlive this.
  MessageFactory(const xpath::Flwr& flwr, const Style& style, bool per_document,
                 std::uint64_t most_items, Write write);

  /// Groups come in document order. Returns whether more are wanted.
  bool add(Group group);
  /// Writes what is left, and returns the number of items in all.
  std::uint64_t finish();

 private:
  void build(const Group& group);
  void wrap(const Item& item);
  void end_message();
  void write_item(const Item& item, std::string_view document);
  void write_json(const Item& item, std::string_view document, std::string_view value);

  const xpath::Flwr* flwr_;
  const Style* style_;
  bool per_document_;
  std::uint64_t most_items_;
  Write write_;
  Wrapping wrapping_;

  std::uint64_t items_ = 0;
  std::string out_;
  std::vector<Group> unsorted_;
  std::optional<std::string> document_;  // of the last group, with `per_document_`
  std::pair<std::uint64_t, std::uint32_t> document_key_;
  ContentWriter content_;
  std::string wrapped_;  // the part of the wrapped message that is not yet written
  bool begun_ = false;   // the wrapper has content
};

}  // namespace coppice::worker
