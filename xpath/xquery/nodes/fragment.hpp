// Constructed nodes. A fragment is a forest in pre-order that holds all the trees which one
// constructor has made for a column of iterations.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

/// Threads may share one.
class Fragment final : public NodeSource {
 public:
  /// The node with this number.
  Item node(std::uint32_t number) const;

  /// Appends the whole fragment, to be sent to another rank.
  void encode(std::string& out) const;
  /// The result has the same nodes under the same numbers. Trees that had their place in document
  /// order keep their order among themselves.
  static Ref<const Fragment> decode(ByteReader& in);
};

}  // namespace coppice::xquery
