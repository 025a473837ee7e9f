// The types that a query can write, such as `xs:integer+` or `map(xs:string, item()*)`. The parser
// builds them, and types/ tests and converts values against them.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "xpath/xquery/model/node_source.hpp"
#include "xpath/xquery/model/type.hpp"

namespace coppice::xquery {

/// The default is `item()*`.
struct SequenceType {
  enum class Kind : std::uint8_t {
    empty,     // `empty-sequence()`
    item,      // `item()`
    atomic,    // `atomic`
    node,      // `node`
    map,       // `parts` are the key and the value, or none for `map(*)`
    array,     // `parts` is the member, or none for `array(*)`
    function,  // `parts` are the parameters and then the result, or none for `function(*)`
  };

  Kind kind = Kind::item;
  bool allows_none = true;
  bool allows_many = true;
  Type atomic = Type::any_atomic;
  NodeTest node;
  std::vector<SequenceType> parts;

  bool is_anything() const { return kind == Kind::item && allows_none && allows_many; }
  static auto fields(auto& self) {
    return std::tie(self.kind, self.allows_none, self.allows_many, self.atomic, self.node,
                    self.parts);
  }
};

}  // namespace coppice::xquery
