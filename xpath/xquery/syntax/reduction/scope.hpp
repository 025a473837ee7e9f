// The local variables that are visible at a place in a query, by their expanded names. An inner
// one hides an outer one of the same name.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "xpath/xquery/core/variable_id.hpp"

namespace coppice::xquery::syntax {

class Scope {
 public:
  struct Entry {
    std::string name;
    VariableId id{};
  };

  void bind(const std::string& name, VariableId id) {
    ids_[name].push_back(id);
    entries_.push_back({name, id});
  }

  std::optional<VariableId> find(const std::string& name) const {
    const auto found = ids_.find(name);
    if (found == ids_.end() || found->second.empty()) return std::nullopt;
    return found->second.back();
  }

  /// A mark of what is bound now.
  std::size_t mark() const { return entries_.size(); }

  /// The variables bound since `mark` that no other hides.
  std::vector<Entry> visible_since(std::size_t mark) const {
    std::vector<Entry> visible;
    for (std::size_t at = mark; at < entries_.size(); ++at) {
      if (find(entries_[at].name) == entries_[at].id) visible.push_back(entries_[at]);
    }
    return visible;
  }

  void unbind_since(std::size_t mark) {
    for (; entries_.size() > mark; entries_.pop_back()) ids_[entries_.back().name].pop_back();
  }

 private:
  std::vector<Entry> entries_;
  std::map<std::string, std::vector<VariableId>> ids_;
};

}  // namespace coppice::xquery::syntax
