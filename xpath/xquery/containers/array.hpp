// XQuery's arrays. An array item owns one of these, which never changes. An array that is made from
// others shares their members, so that appending, replacing and cutting take logarithmic time.
#pragma once

#include <cstddef>
#include <vector>

#include "xpath/xquery/containers/sequence_list.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// An array has one of three forms. A leaf holds its members, a slice is a stretch of a leaf, and a
/// pair is two arrays one after the other. Pairs are balanced as the nodes of an AVL tree are.
class Array final : public Object {
 public:
  static Item of(std::vector<Items> members);
  static Item of_list(SequenceList members);
  /// The members of all these array items.
  static Item join(Sequence arrays);

  std::size_t size() const { return size_; }
  /// Counts from 0.
  Sequence member(std::size_t index) const;
  /// The member at an `xs:integer` position, from 1. One outside the array is FOAY0001.
  Sequence at(const Item& position) const;
  /// The index of a position, which may also lie up to `beyond` places after the last member. An
  /// untyped position is cast, and any other that is no integer is XPTY0004.
  std::size_t index_of(const Item& position, std::size_t beyond = 0) const;

  /// The `count` members from index `first` on.
  Item slice(std::size_t first, std::size_t count) const;
  /// This array with `member` in the place of the `removed` members from `index` on.
  Item spliced(std::size_t index, std::size_t removed, Sequence member) const;

 private:
  using Link = Ref<const Array>;

  static Link leaf(SequenceList members);
  static Link pair(Link left, Link right);
  /// A pair of two arrays whose heights differ by at most two.
  static Link balanced(const Link& left, const Link& right);
  static Link concatenated(const Link& left, const Link& right);
  Link part(std::size_t first, std::size_t count) const;

  /// Whether copying this array's members is cheaper than sharing them.
  bool is_small() const;
  void copy_to(SequenceList& members) const;

  SequenceList members_;  // of a leaf
  Link left_;             // of a pair, or the leaf of a slice
  Link right_;
  std::size_t first_ = 0;  // of a slice
  std::size_t size_ = 0;
  int height_ = 0;
};

}  // namespace coppice::xquery
