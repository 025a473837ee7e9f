#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "tests/oracle/case.hpp"
#include "tests/oracle/libxml.hpp"

namespace coppice::oracle {

/// Documents as libxml2 trees, with Coppice's document order over all of them.
class Forest {
 public:
  /// Throws `bad_input` for an ill-formed document.
  explicit Forest(std::span<const Document> documents);

  const Nodes& roots() const { return roots_; }

  /// Sorts and drops duplicates. An element's namespace nodes follow it, by prefix. Nodes from
  /// outside the forest sort by their `line`.
  Nodes in_order(const Nodes& nodes) const;

  const std::string& document_name(xmlNode* node) const;
  Item describe(xmlNode* node) const;

 private:
  std::vector<Owned<xmlDoc>> trees_;
  Nodes roots_;
  std::unordered_map<const xmlDoc*, std::string> names_;
  std::unordered_map<const xmlNode*, std::size_t> ranks_;
};

/// The name as the file writes it; empty if the node has none.
std::string written_name(xmlNode* node);

}  // namespace coppice::oracle
