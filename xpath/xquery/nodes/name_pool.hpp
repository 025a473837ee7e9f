// The distinct names of a fragment. A node holds a small id in place of its name, and the pool
// gives the name's three parts back.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"
#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

enum class NameId : std::uint32_t {};
/// The name whose three parts are empty. Every pool has it.
inline constexpr NameId kNoName{0};

/// Names that differ only in their prefixes have different ids. Views last as long as the pool.
class NamePool {
 public:
  NameId intern(const NameView& name);
  const NameView& operator[](NameId id) const {
    return id == kNoName ? kEmpty : entries_[static_cast<std::size_t>(id) - 1].name;
  }
  /// One more than the greatest id.
  std::size_t size() const { return entries_.size() + 1; }

  void encode(std::string& out) const;
  static NamePool decode(ByteReader& in);

 private:
  struct Entry {
    NameView name;
    std::vector<char> bytes;  // unlike a short string's, these stay in place when the entry moves
  };
  static constexpr NameView kEmpty{};

  /// The slot that holds the name's id, or the free one where it belongs.
  NameId& slot_of(const NameView& name);

  std::vector<Entry> entries_;
  std::vector<NameId> slots_;  // a hash table with linear probing, at most half full
};

}  // namespace coppice::xquery
