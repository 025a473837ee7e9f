#include "xml/repair/entity_sets.hpp"

#include <unordered_map>

namespace coppice::xml {
namespace {

/// Each entity as its name, '=' and its value. The build makes the list from the W3C's file.
constexpr const char* kEntityLines[] = {
#include <entity_sets.inc>
};

}  // namespace

std::string_view standard_entity(std::string_view name) {
  static const auto entities = [] {
    std::unordered_map<std::string_view, std::string_view> values;
    for (const std::string_view line : kEntityLines) {
      values.emplace(line.substr(0, line.find('=')), line.substr(line.find('=') + 1));
    }
    return values;
  }();
  const auto found = entities.find(name);
  return found == entities.end() ? std::string_view() : found->second;
}

}  // namespace coppice::xml
