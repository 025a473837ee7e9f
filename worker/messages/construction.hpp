#pragma once

#include <functional>
#include <string>

#include "worker/messages/group.hpp"
#include "xpath/flwr/flwr.hpp"

namespace coppice::worker {

/// An item of XQuery. An atomic value has its text in `node.content`.
struct Item {
  xpath::Type type = xpath::Type::node_set;
  NodeCopy node;

  bool is_node() const { return type == xpath::Type::node_set; }
};

/// Visits the items that `part` gives for one binding. Their views end with the visit. Throws
/// `bad_query` where XQuery has a dynamic error, such as an attribute after a child.
void for_each_item(const xpath::Flwr& flwr, const xpath::Template& part, const Group& group,
                   const std::function<void(const Item&)>& visit);

/// Writes items as the children of an element.
class ContentWriter {
 public:
  /// An attribute is an error.
  void add(const Item& item, std::string& out);
  /// Atomic values are spaced only within one pair of braces.
  void end_sequence() { after_atomic_ = false; }

 private:
  bool after_atomic_ = false;
};

/// A FLWR's wrapper as XML.
struct Wrapping {
  std::string head;  // before the results
  std::string tail;
  std::string hollow;  // all of it, if there are none
};
Wrapping wrapping_of(const xpath::Flwr& flwr);

/// The string value of XML that Coppice wrote.
std::string text_of(std::string_view xml);

}  // namespace coppice::worker
