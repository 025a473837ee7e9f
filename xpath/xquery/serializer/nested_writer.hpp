// Writes maps, arrays and sequences inside one another. JSON and the adaptive method differ only in
// their brackets, keys and leaves. It does not recurse, since values may nest deeper than the
// stack.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

class NestedWriter {
 public:
  NestedWriter(const NestedWriter&) = delete;
  NestedWriter& operator=(const NestedWriter&) = delete;
  virtual ~NestedWriter() = default;

  void write(Sequence value);

 protected:
  struct Syntax {
    std::string_view map_start;
    std::string_view empty_sequence;
    char sequence_start;
    char sequence_end;
    bool indents = false;
  };
  NestedWriter(Syntax syntax, std::string& out) : syntax_(syntax), out_(out) {}
  std::string& out() { return out_; }

 private:
  /// Writes any item but a map or an array.
  virtual void leaf(const Item& item) = 0;
  virtual void key(const Item& item) = 0;
  /// These may refuse a map, or a sequence of several items, before it is written.
  virtual void check_keys(Sequence /*keys*/) const {}
  virtual void check_sequence(Sequence /*items*/) const {}

  struct Open {
    Items keys;  // empty unless it is a map
    std::vector<Sequence> members;
    std::size_t next = 0;
    char end = ']';
  };
  void start(Sequence value);
  void new_line(std::size_t depth);

  Syntax syntax_;
  std::string& out_;
  std::vector<Open> open_;
};

}  // namespace coppice::xquery
