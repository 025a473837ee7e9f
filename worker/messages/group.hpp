#pragma once

#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "storage/segment/node_table.hpp"

namespace coppice::worker {

/// All that one binding of a FLWR gives, as in Diao and Franklin: a list for each slot. An entry is
/// a string value, or a packed `NodeCopy` if the slot needs copies.
struct Group {
  std::string document;
  // Together these tell neighbouring documents apart, which their names may not.
  std::uint64_t task_key = 0;
  std::uint32_t ordinal = 0;
  std::vector<std::vector<std::string>> lists;

  static auto fields(auto& self) {
    return std::tie(self.document, self.task_key, self.ordinal, self.lists);
  }
};

/// A node that has left its tree. Packed, it ends with its content, so a cut node's pieces can
/// simply be joined.
struct NodeCopy {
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
