#pragma once

#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "storage/segment/node_table.hpp"

namespace coppice::worker {

/// What one slot of a FLWR gives for one binding. An entry is a string value, or a packed
/// `NodeCopy` if the slot needs copies.
using List = std::vector<std::string>;
/// One for each slot. Several subscriptions may point at the same list.
using Lists = std::span<const List* const>;

/// All that one binding of a FLWR gives, as in Diao and Franklin: a list for each slot.
struct Group {
  std::string document;
  // Together these tell neighbouring documents apart, which their names may not.
  std::uint64_t task_key = 0;
  std::uint32_t ordinal = 0;
  std::vector<List> lists;

  std::vector<const List*> view() const {
    std::vector<const List*> pointers;
    pointers.reserve(lists.size());
    for (const List& list : lists) pointers.push_back(&list);
    return pointers;
  }

  static auto fields(auto& self) {
    return std::tie(self.document, self.task_key, self.ordinal, self.lists);
  }
};

/// A node that has left its tree. Packed, it ends with its content, so a cut node's pieces can
/// simply be joined.
struct NodeCopy {
  static constexpr std::size_t kPackingBytes = 3;  // beside the three texts

  storage::NodeKind kind = storage::NodeKind::text;
  std::string_view name;
  std::string_view uri;
  std::string_view content;  // the XML of an element or a document, and otherwise the value

  void pack(std::string& out) const {
    out.push_back(static_cast<char>(kind));
    out.append(name).append(1, '\0').append(uri).append(1, '\0').append(content);
  }

  static NodeCopy unpack(std::string_view packed) {
    const std::size_t name_end = packed.find('\0', 1);
    const std::size_t uri_end = packed.find('\0', name_end + 1);
    return {static_cast<storage::NodeKind>(packed.front()), packed.substr(1, name_end - 1),
            packed.substr(name_end + 1, uri_end - name_end - 1), packed.substr(uri_end + 1)};
  }
};

}  // namespace coppice::worker
