// A list of sequences whose items lie in one vector. It holds the members of an array, the values
// of a map, and the keys of a sort.
#pragma once

#include <cstddef>
#include <vector>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

class SequenceList {
 public:
  SequenceList() = default;
  /// Each item becomes a sequence of its own.
  explicit SequenceList(Items singles) : items_(std::move(singles)) {}

  std::size_t size() const { return starts_.empty() ? items_.size() : starts_.size() - 1; }
  Sequence operator[](std::size_t index) const { return items_of(index, 1); }
  /// The items of `count` sequences from `first` on.
  Sequence items_of(std::size_t first, std::size_t count) const {
    if (starts_.empty()) return {items_.data() + first, count};
    return {items_.data() + starts_[first], starts_[first + count] - starts_[first]};
  }

  void reserve(std::size_t items) { items_.reserve(items); }
  void push_back(Sequence sequence) {
    if (starts_.empty() && sequence.size() != 1) {
      for (std::size_t start = 0; start <= items_.size(); ++start) starts_.push_back(start);
    }
    items_.insert(items_.end(), sequence.begin(), sequence.end());
    if (!starts_.empty()) starts_.push_back(items_.size());
  }

 private:
  Items items_;
  /// Where each sequence starts, and then the end. It is empty while each has exactly one item.
  std::vector<std::size_t> starts_;
};

}  // namespace coppice::xquery
