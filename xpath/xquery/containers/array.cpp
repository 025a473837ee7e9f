#include "xpath/xquery/containers/array.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/error.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr std::size_t kSmallArray = 16;
/// Arrays that share their members can double in size at no cost in memory.
constexpr std::size_t kMostMembers = std::size_t{1} << 40;

}  // namespace

Item Array::of(std::vector<Items> members) {
  SequenceList list;
  list.reserve(members.size());
  for (Items& member : members) list.push_back(std::exchange(member, {}));
  return of_list(std::move(list));
}

Item Array::of_list(SequenceList members) {
  return Item::of_object(Type::array, leaf(std::move(members)));
}

Item Array::join(Sequence arrays) {
  Link joined = leaf({});
  SequenceList copied;
  for (const Item& item : arrays) {
    const auto& array = item.object<Array>();
    checkpoint_after(kSmallArray);
    if (array.is_small()) {
      array.copy_to(copied);
    } else {
      joined = concatenated(concatenated(joined, leaf(std::exchange(copied, {}))), Link(&array));
    }
  }
  return Item::of_object(Type::array, concatenated(joined, leaf(std::move(copied))));
}

Sequence Array::member(std::size_t index) const {
  COPPICE_ASSERT(index < size_);
  const Array* array = this;
  while (array->right_) {
    const std::size_t before = array->left_->size_;
    array = (index < before ? array->left_ : array->right_).get();
    if (index >= before) index -= before;
  }
  return array->left_ ? array->left_->members_[array->first_ + index] : array->members_[index];
}

Sequence Array::at(const Item& position) const { return member(index_of(position)); }

std::size_t Array::index_of(const Item& position, std::size_t beyond) const {
  if (position.is(Type::untyped_atomic)) return index_of(cast(position, Type::integer), beyond);
  if (!is_integer(position.type())) {
    fail("XPTY0004",
         formatted("a position in an array must be an xs:integer, not {}", describe(position)),
         "To look into each member of an array, put ?* before the key.");
  }
  if (position.has_bytes() || position.integer() < 1 ||
      static_cast<std::size_t>(position.integer()) > size_ + beyond) {
    fail("FOAY0001", formatted("an array of size {} has no position {}", size_, text_of(position)),
         "Positions count from 1 to array:size().");
  }
  return static_cast<std::size_t>(position.integer()) - 1;
}

Item Array::slice(std::size_t first, std::size_t count) const {
  COPPICE_ASSERT(first + count <= size_);
  return Item::of_object(Type::array, part(first, count));
}

Item Array::spliced(std::size_t index, std::size_t removed, Sequence member) const {
  const std::size_t after = index + removed;
  COPPICE_ASSERT(after <= size_);
  SequenceList added;
  added.push_back(member);
  const Link front = concatenated(part(0, index), leaf(std::move(added)));
  return Item::of_object(Type::array,
                         after == size_ ? front : concatenated(front, part(after, size_ - after)));
}

Array::Link Array::leaf(SequenceList members) {
  const auto array = make_ref<Array>();
  array->size_ = members.size();
  array->members_ = std::move(members);
  return array;
}

Array::Link Array::pair(Link left, Link right) {
  const auto array = make_ref<Array>();
  array->size_ = left->size_ + right->size_;
  if (array->size_ > kMostMembers) {
    throw Error(ErrorCode::limit, "an array of the query has more than 2^40 members",
                "Look for a loop that joins an array to itself.");
  }
  array->height_ = std::max(left->height_, right->height_) + 1;
  array->left_ = std::move(left);
  array->right_ = std::move(right);
  return array;
}

Array::Link Array::balanced(const Link& left, const Link& right) {
  if (left->height_ > right->height_ + 1) {
    const Link& inner = left->right_;
    if (left->left_->height_ >= inner->height_) return pair(left->left_, pair(inner, right));
    return pair(pair(left->left_, inner->left_), pair(inner->right_, right));
  }
  if (right->height_ > left->height_ + 1) {
    const Link& inner = right->left_;
    if (right->right_->height_ >= inner->height_) return pair(pair(left, inner), right->right_);
    return pair(pair(left, inner->left_), pair(inner->right_, right->right_));
  }
  return pair(left, right);
}

Array::Link Array::concatenated(const Link& left, const Link& right) {
  if (left->size_ == 0) return right;
  if (right->size_ == 0) return left;
  // A small array goes down to its neighbouring leaf, with which it may then be merged.
  if (left->height_ > right->height_ + (right->is_small() ? 0 : 1)) {
    return balanced(left->left_, concatenated(left->right_, right));
  }
  if (right->height_ > left->height_ + (left->is_small() ? 0 : 1)) {
    return balanced(concatenated(left, right->left_), right->right_);
  }
  if (!left->is_small() || !right->is_small()) return pair(left, right);
  SequenceList members;
  members.reserve(left->size_ + right->size_);
  left->copy_to(members);
  right->copy_to(members);
  return leaf(std::move(members));
}

Array::Link Array::part(std::size_t first, std::size_t count) const {
  if (count == size_) return Link(this);
  if (count == 0) return leaf({});
  if (!right_) {
    const auto array = make_ref<Array>();
    array->left_ = left_ ? left_ : Link(this);
    array->first_ = first_ + first;
    array->size_ = count;
    return array;
  }
  const std::size_t before = left_->size_;
  if (first + count <= before) return left_->part(first, count);
  if (first >= before) return right_->part(first - before, count);
  return concatenated(left_->part(first, before - first), right_->part(0, first + count - before));
}

bool Array::is_small() const {
  if (right_ || size_ > kSmallArray) return false;
  return (left_ ? left_->members_ : members_).items_of(first_, size_).size() <= kSmallArray;
}

void Array::copy_to(SequenceList& members) const {
  for (std::size_t index = 0; index < size_; ++index) members.push_back(member(index));
}

}  // namespace coppice::xquery
