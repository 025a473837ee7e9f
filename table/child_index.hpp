// Finds a child by its name in a tree of paths or fields. Profiles, schemas and the census all go
// from a parent's number and a node's name to the child's number.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "base/bytes.hpp"

namespace coppice::table {

template <typename Id>
class ChildIndex {
 public:
  std::optional<Id> find(Id parent, bool is_attribute, std::string_view name) {
    const auto found = children_.find(key(parent, is_attribute, name));
    return found == children_.end() ? std::nullopt : std::optional(found->second);
  }

  void insert(Id parent, bool is_attribute, std::string_view name, Id child) {
    children_.emplace(key(parent, is_attribute, name), child);
  }

 private:
  const std::string& key(Id parent, bool is_attribute, std::string_view name) {
    key_.clear();
    put_fixed(key_, parent);
    put_fixed(key_, is_attribute);
    return key_ += name;
  }

  std::unordered_map<std::string, Id> children_;
  std::string key_;  // kept, so that a look-up allocates nothing
};

}  // namespace coppice::table
