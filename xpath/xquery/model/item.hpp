// One item of XQuery's data model, in 24 bytes: an atomic value, a node, a map, an array or a
// function. The engine's columns and the function library's arguments are runs of these.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/xquery/model/object.hpp"
#include "xpath/xquery/model/type.hpp"

namespace coppice::xquery {

class NodeSource;

/// An atomic value is either 14 bytes of bits or a run of bytes, so that it can be sent to another
/// rank without knowing its type. atomic/ decides how each type uses the two forms.
class Item {
 public:
  struct Bits {
    std::int64_t word = 0;
    std::uint32_t extra = 0;
    std::int16_t tag = 0;
  };

  Item() = default;

  static Item of_bits(Type type, Bits bits) { return {type, false, bits, {}}; }
  static Item of_boolean(bool value) { return of_bits(Type::boolean, {value ? 1 : 0}); }
  static Item of_integer(std::int64_t value) { return of_bits(Type::integer, {value}); }
  /// An `xs:float` is held as the double that equals it.
  static Item of_double(double value, Type type = Type::double_) {
    return of_bits(type, {std::bit_cast<std::int64_t>(value)});
  }
  /// Copies the bytes. Throws `limit` if they are 4 GiB or more.
  static Item of_text(std::string_view text, Type type = Type::string);
  /// The bytes must last as long as `owner`, or with no owner as long as the evaluation.
  static Item of_view(std::string_view text, Type type, const Object* owner = nullptr) {
    const Bits bits{std::bit_cast<std::int64_t>(text.data()),
                    static_cast<std::uint32_t>(text.size())};
    return {type, true, bits, Ref(owner)};
  }
  /// `owner` is as for `of_view`.
  static Item of_node(const NodeSource* source, std::uint32_t node, const Object* owner) {
    return {Type::node, false, {std::bit_cast<std::int64_t>(source), node}, Ref(owner)};
  }
  static Item of_object(Type type, Ref<const Object> object) {
    return {type, false, {}, std::move(object)};
  }

  Type type() const { return type_; }
  bool is(Type type) const { return type_ == type; }
  bool has_bytes() const { return has_bytes_; }
  Bits bits() const { return {word_, extra_, tag_}; }

  bool boolean() const { return word_ != 0; }
  /// Of an integer that has no bytes. One that does not fit 64 bits has.
  std::int64_t integer() const { return word_; }
  /// Of an `xs:double` or `xs:float`.
  double floating() const { return std::bit_cast<double>(word_); }
  /// The bytes, which for a string are UTF-8.
  std::string_view text() const { return {std::bit_cast<const char*>(word_), extra_}; }
  const NodeSource& source() const { return *std::bit_cast<const NodeSource*>(word_); }
  std::uint32_t node() const { return extra_; }
  const Object* owner() const { return owner_.get(); }
  /// Of a map, an array, a function, a failure or a table.
  template <typename T>
  const T& object() const {
    return static_cast<const T&>(*owner_);
  }

  /// The same bits or bytes under another type.
  Item retyped(Type type) const {
    Item other = *this;
    other.type_ = type;
    return other;
  }
  /// A string that shares this item's bytes, among which `part` must lie.
  Item substring(std::string_view part) const { return of_view(part, Type::string, owner()); }

 private:
  Item(Type type, bool has_bytes, Bits bits, Ref<const Object> owner)
      : type_(type),
        has_bytes_(has_bytes),
        tag_(bits.tag),
        extra_(bits.extra),
        word_(bits.word),
        owner_(std::move(owner)) {}

  Type type_ = Type::boolean;
  bool has_bytes_ = false;
  std::int16_t tag_ = 0;
  std::uint32_t extra_ = 0;
  std::int64_t word_ = 0;
  Ref<const Object> owner_;
};

using Items = std::vector<Item>;
using Sequence = std::span<const Item>;

}  // namespace coppice::xquery
